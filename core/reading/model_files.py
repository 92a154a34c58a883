"""Finding and opening model files."""

from __future__ import annotations

from pathlib import Path

from ..base import limits
from ..data.issues import Issues
from .spec import Spec, parse_yaml
from .tables import read_text

FORMAT_VERSIONS = ("1", "2")


def shipped_text(name: str) -> str:
    """The text of a shipped file, by its path in `core` without the suffix."""
    return (Path(__file__).parents[1] / f"{name.replace(' ', '_')}.yaml").read_text("utf-8")


def file_text(path: str | Path, issues: Issues) -> str:
    """The text of a user's model file."""
    return read_text(Path(path), limits.MODEL_BYTES, issues)


def open_model(text: str, file: str) -> Spec:
    """A model whose format this release reads."""
    spec = parse_yaml(text, file)
    if spec["version"].text() not in FORMAT_VERSIONS:
        raise spec["version"].error(
            f"this release reads versions {' and '.join(FORMAT_VERSIONS)}. Update the plugin, or correct the number."
        )
    return spec
