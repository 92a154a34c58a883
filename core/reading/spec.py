"""YAML read as plain text with line numbers, so that every error can name its file, line and key.

No tag is resolved and nothing is constructed: `1e-4` and `1/3` are numbers where a number is
wanted, and `no` is a word.
"""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import yaml

from ..base import limits
from ..base.arrays import Array
from ..base.errors import InputError
from ..data.sources import Source
from .numbers import Bounded

#: What libyaml may read otherwise than PyYAML's own parser: tabs, byte order marks, tags, explicit keys, directives,
#: and a comment that touches the head of a block.
_DISPUTED = re.compile(r"[\t\ufeff!?]|(?:^|[\r\n\x85\u2028\u2029])%|[|>][-+\d]*#")


@lru_cache(maxsize=64)
def parse_yaml(text: str, file: str) -> Spec:
    """The document in a text, within the limits of size and nesting. Callers share it, so none may change its nodes."""
    try:
        node = _document(text, file)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise InputError(
            f'Model "{file}"{line} is not valid YAML: {problem}. Indent with spaces, and quote text that holds a colon.'
        ) from None
    if node is None:
        raise InputError(f'Model "{file}" is empty. Start from a file made by "Export a model".')
    return Spec(node, file, "")


def _document(text: str, file: str) -> yaml.Node | None:
    """libyaml is ten times as fast, but not every PyYAML has it. So that a model reads alike on every machine,
    PyYAML's own parser takes whatever the two dispute, and words every error.
    """
    if yaml.__with_libyaml__ and not _DISPUTED.search(text):
        with suppress(yaml.YAMLError, UnicodeError):
            _check_size(text, file, yaml.CBaseLoader)
            return yaml.compose(text, yaml.CBaseLoader)
    _check_size(text, file, yaml.BaseLoader)
    return yaml.compose(text, yaml.BaseLoader)


def _check_size(text: str, file: str, loader: Any) -> None:
    """Count values and depth as they would be with every alias written out."""
    anchored: dict[str, tuple[int, int]] = {}
    stack: list[list] = [[None, 0, 0]]  # anchor, values, depth
    for event in yaml.parse(text, loader):
        if isinstance(event, yaml.CollectionStartEvent):
            stack.append([event.anchor, 1, 0])
            size, depth = 0, 0
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, size, depth = stack.pop()
            depth += 1
            anchored[anchor] = size, depth
        elif isinstance(event, yaml.AliasEvent):
            circular = any(frame[0] == event.anchor for frame in stack)
            size, depth = (limits.MODEL_NODES + 1, 0) if circular else anchored.get(str(event.anchor), (1, 0))
        else:
            size, depth = 1, 0
        stack[-1][1] += size
        stack[-1][2] = max(stack[-1][2], depth)
        if stack[-1][1] > limits.MODEL_NODES or len(stack) + depth > limits.NESTING:
            raise InputError(
                f'Model "{file}" is past the limit of {limits.MODEL_NODES:,} values or {limits.NESTING} levels '
                "of nesting, with its aliases written out. Simplify it."
            )


@dataclass(frozen=True)
class Spec:
    """One value of a model file."""

    node: yaml.Node
    file: str
    path: str

    def error(self, message: str) -> InputError:
        """An error at this value."""
        key = f', key "{self.path}"' if self.path else ""
        return InputError(f'Model "{self.file}", line {self.node.start_mark.line + 1}{key}: {message}')

    @property
    def is_mapping(self) -> bool:
        return isinstance(self.node, yaml.MappingNode)

    @property
    def is_list(self) -> bool:
        return isinstance(self.node, yaml.SequenceNode)

    def mapping(self) -> dict[str, Spec]:
        """The keys and their values."""
        return dict(self._entries)

    @cached_property
    def _entries(self) -> dict[str, Spec]:
        if not self.is_mapping:
            raise self.error('keys are expected here. Write them as "key: value".')
        entries: dict[str, Spec] = {}
        for key, value in self.node.value:
            name = Spec(key, self.file, self.path).text()
            path = f"{self.path}.{name}" if self.path else name
            if name in entries:
                raise Spec(key, self.file, path).error("the key is given twice. Remove one.")
            entries[name] = Spec(value, self.file, path)
        return entries

    def allow(self, *keys: str) -> Spec:
        """This value, once it is known to have no other keys."""
        for name, value in self.mapping().items():
            if name not in keys:
                raise value.error(f"the key is unknown. {suggest(name, keys)}")
        return self

    def __contains__(self, key: str) -> bool:
        return key in self._entries

    def __getitem__(self, key: str) -> Spec:
        if key not in self:
            raise self.error(f'the key "{key}" is missing. Add it.')
        return self._entries[key]

    def items(self) -> list[Spec]:
        """The items of a list, which may not be empty."""
        if not self.is_list or not self.node.value:
            raise self.error("a list is expected here. Write it as [a, b], or as lines that start with a dash.")
        return [Spec(node, self.file, f"{self.path}[{i}]") for i, node in enumerate(self.node.value, 1)]

    def one_or_more(self) -> list[Spec]:
        """The items of a list, or this value alone."""
        return self.items() if self.is_list else [self]

    def text(self) -> str:
        """A single value, which may not be empty."""
        if not isinstance(self.node, yaml.ScalarNode) or not self.node.value.strip():
            raise self.error("a single value is expected here.")
        return str(self.node.value).strip()

    def text_at(self, key: str, default: str = "") -> str:
        """The text of an optional key."""
        return self[key].text() if key in self else default

    def read(self, parse: Callable[[str], float]) -> float:
        """A value, read as one in a layer would be."""
        text = self.text()
        try:
            value = parse(text)
        except InputError as error:
            raise self.error(f"{error}. Correct it.") from None
        if math.isnan(value):
            raise self.error(f'"{text}" is not a value. Correct it.')
        return value

    def number(self, low: float = -1e15, high: float = 1e15) -> float:
        """A number within a range."""
        return self.read(Bounded(low, high))

    def positive(self) -> float:
        """A number above zero, and of a physical size."""
        return self.number(1e-12, 1e12)

    def numbers(self, count: int | None = None, low: float = -1e15, high: float = 1e15) -> Array:
        """A list of numbers."""
        values = np.array([item.number(low, high) for item in self.items()])
        if count is not None and len(values) != count:
            raise self.error(f"{count} numbers are expected, not {len(values)}. Use a point as the decimal sign.")
        return values

    def ascending(self) -> Array:
        """A list of rising numbers."""
        values = self.numbers()
        if (np.diff(values) <= 0).any():
            raise self.error("the numbers must rise. Put them in ascending order.")
        return values

    def choice(self, options: Sequence[str]) -> str:
        """One of some words, in any case."""
        for option in options:
            if option.casefold() == self.text().casefold():
                return option
        raise self.error(f'"{self.text()}" is not allowed. {suggest(self.text(), options)}')

    def choice_at(self, key: str, options: Sequence[str]) -> str:
        """The choice of an optional key; the first option by default."""
        return self[key].choice(options) if key in self else options[0]


def suggest(word: str, options: Collection[str]) -> str:
    """The cure for a word that is not among the options."""
    close = difflib.get_close_matches(word, list(options), 1)
    return f'Did you mean "{close[0]}"?' if close else f"Use one of: {', '.join(options)}."


def sources_in(spec: Spec) -> list[Source]:
    """The `sources` list of a section."""
    items = [item.allow("what", "source", "status") for item in spec["sources"].items()] if "sources" in spec else []
    return [
        Source(item["what"].text(), item["source"].text(), item["status"].choice(Source.STATUSES)) for item in items
    ]
