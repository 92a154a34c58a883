"""A model reads as PyYAML's own parser has it, though libyaml does most of the work."""

import random
import textwrap

import pytest
import yaml
from common import ROOT

from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.reading.spec import parse_yaml

FILES = [path.read_text("utf-8") for folder in ("core", "tests/stored") for path in (ROOT / folder).rglob("*.yaml")]
SLIPS = [*",:-*[]{} \"'%&!#\n\t?|>\\é公😀\u2028\x85\ufeff\ud800\0", "\r\n", ": ", "- ", "\n  ", "---", "&a ", "|#"]


def outline(node):
    """The values, with the places that errors cite and edits use. An empty value is refused wherever it stands."""
    if node is None or node.value == "":
        return node and ""
    place = node.start_mark.index, node.start_mark.line, node.start_mark.column, node.end_mark.index
    if isinstance(node, yaml.ScalarNode):
        return node.value, place
    parts = [part for pair in node.value for part in pair] if isinstance(node, yaml.MappingNode) else node.value
    return node.id, bool(node.flow_style), place, [outline(part) for part in parts]


def both(text):
    try:
        theirs = outline(yaml.compose(text, yaml.BaseLoader))
    except yaml.YAMLError:
        theirs = None
    try:
        return outline(parse_yaml(text, "m.yaml").node), theirs
    except InputError:
        return None, theirs


def test_shipped_and_stored_models():
    assert len(FILES) > 30
    for text in FILES:
        ours, theirs = both(text)
        assert ours == theirs is not None


@pytest.mark.parametrize("text", ["a:\t1", "a: [1:, 2]", "a: [!3, 4]", "a: |#\n  b", "\ufeffa: é", "a: \ud800"])
def test_what_the_parsers_dispute(text):
    ours, theirs = both(text)
    assert ours == theirs


def test_lines_of_models_with_a_slip():
    rng, read = random.Random(0), 0
    for _ in range(600):
        lines = rng.choice(FILES).splitlines(keepends=True)
        first = rng.randrange(len(lines))
        text = textwrap.dedent("".join(lines[first : first + 2]))
        at = rng.randint(0, len(text))
        ours, theirs = both(text := text[:at] + rng.choice(SLIPS) + text[at + rng.randint(0, 1) :])
        assert ours == theirs, text
        read += ours is not None
    assert read > 150
