"""Changing values of a model file in place, so that its comments and its order stay."""

from __future__ import annotations

import json
import re
from typing import Any

import yaml

from .spec import Spec


def flow(value: Any) -> str:
    """Text, lists and dicts as YAML on one line."""
    if isinstance(value, list):
        return f"[{', '.join(map(flow, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{flow(key)}: {flow(item)}' for key, item in value.items())}}}"
    return str(value) if re.fullmatch(r"\w[\w./ -]*(?<! )", str(value)) else json.dumps(str(value), ensure_ascii=False)


def plain(spec: Spec) -> Any:
    """A value as text, lists and dicts."""
    if spec.is_mapping:
        return {key: plain(item) for key, item in spec.mapping().items()}
    return [plain(item) for item in spec.items()] if spec.is_list else spec.text()


def _end(node: Any) -> int:
    """Where a value's own text ends. YAML lets a block run on over the comments that follow it."""
    if isinstance(node, yaml.ScalarNode) or node.flow_style:
        return int(node.end_mark.index)
    return _end(node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1])


def with_value(text: str, spec: Spec, value: Any) -> str:
    """The text with one of its values replaced."""
    return text[: spec.node.start_mark.index] + flow(value) + text[_end(spec.node) :]


def with_key(text: str, spec: Spec, key: str, value: Any) -> str:
    """The text with a key of a mapping set, or added."""
    if key in spec:
        return with_value(text, spec[key], value)
    node: Any = spec.node
    if node.flow_style:
        return with_value(text, spec, {**plain(spec), key: value})
    start = node.value[0][0].start_mark
    return f"{text[: start.index]}{key}: {flow(value)}\n{' ' * start.column}{text[start.index :]}"


def with_source(text: str, root: Spec, what: str) -> str:
    """The text with a note in its sources that the user has changed something."""
    note = {
        "what": what,
        "source": "Edited by the user; it replaces the default that another source describes",
        "status": "user",
    }
    if "sources" not in root:
        return with_key(text, root, "sources", [note])
    sources = root["sources"]
    if note in plain(sources):
        return text
    if sources.node.flow_style:  # type: ignore[attr-defined]
        return with_value(text, sources, [note, *plain(sources)])
    start = sources.node.start_mark
    return f"{text[: start.index]}- {flow(note)}\n{' ' * start.column}{text[start.index :]}"
