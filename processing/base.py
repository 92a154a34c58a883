"""The base of every algorithm.

An algorithm's module imports only QGIS and the standard library at its top; `execute` imports `core`.
"""

from __future__ import annotations

import html
import inspect
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar
from weakref import WeakSet

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtGui import QIcon

from ..core.base.errors import Cancelled, InputError
from . import dependencies
from .form import Form
from .io.lookup import OpenLayers, without_project
from .labels import Labels
from .parameters import tr

if TYPE_CHECKING:
    from .run import Run

GROUPS = {"assess": "Assess", "models": "Models and studies", "planning": "Planning", "review": "Review"}


def icon_path(name: str) -> str:
    """The file of one of the plugin's icons."""
    return str(Path(__file__).parents[1] / "icons" / f"{name}.svg")


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives its id, title and group. Its docstring is its help."""

    ID: ClassVar[str]
    TITLE: ClassVar[str]
    GROUP: ClassVar[str]
    #: Packages that it needs beside those of `core`.
    NEEDS: ClassVar[tuple[str, ...]] = ()
    #: The instances that dialogs, models and runs have asked for.
    copies: ClassVar[WeakSet[Algorithm]] = WeakSet()
    _prepared: OpenLayers | None = None

    def define(self, form: Form) -> None:
        """Add the parameters."""
        raise NotImplementedError

    def execute(self, run: Run) -> None:
        """Read the inputs, compute, and hand the outputs to `run`."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return tr(self.TITLE)

    def group(self) -> str:
        return tr(GROUPS[self.GROUP])

    def groupId(self) -> str:
        return self.GROUP

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path(self.ID)

    def paragraphs(self) -> list[str]:
        """The help as plain paragraphs."""
        return [tr(" ".join(text.split())) for text in inspect.cleandoc(self.__doc__ or "").split("\n\n")]

    def shortDescription(self) -> str:
        return self.paragraphs()[0]

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(text, quote=False) for text in self.paragraphs())

    def createInstance(self) -> Algorithm:
        copy = type(self)()
        self.copies.add(copy)
        return copy

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.define(Form(self))

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._prepared = OpenLayers(self, parameters, context)
        return True

    def processAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> dict[str, Any]:
        given, self._prepared = self._prepared or OpenLayers(self, parameters, context), None
        on_main_thread = self.flags() & QgsProcessingAlgorithm.Flag.FlagNoThreading
        guard = nullcontext() if on_main_thread else without_project(context)
        try:
            dependencies.require(*dependencies.CORE, *self.NEEDS)
            from .run import Run

            with guard, Run(self, given, context, feedback or QgsProcessingFeedback()) as run:
                self.execute(run)
                return run.finish()
        except InputError as error:
            message = Labels(self).reword(str(error))
        except Cancelled:
            message = tr("The run was cancelled. No output was written.")
        raise QgsProcessingException(message)
