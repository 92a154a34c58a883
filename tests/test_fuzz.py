"""Any text gives our parsers a value or our own error. FUZZ_ROUNDS makes the seeded run longer."""

import contextlib
import math
import os
import random
import re

import pytest

from pipeline_risk.core.errors import InputError
from pipeline_risk.core.exposure.attach import parse_zones
from pipeline_risk.core.inputs import numbers
from pipeline_risk.core.inputs.tables import read_delimited
from pipeline_risk.core.issues import Issues
from pipeline_risk.core.methods.bindings import Scale
from pipeline_risk.core.models.files import shipped_text
from pipeline_risk.core.models.model import load_model, parse_model
from pipeline_risk.core.options import METHODS
from pipeline_risk.core.planning.rules import Rules
from pipeline_risk.core.weights.ahp import FORMS, weigh
from pipeline_risk.core.weights.fault_tree import FaultTree

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
BITS = [
    *"0123456789" * 2,
    *".,;:+-*/()[]{}e \"'=%&!#\n\t\x00",
    "in",
    "mm",
    "DN",
    "bar",
    "ft",
    "K",
    "III",
    "level",
    "inf",
    "nan",
    "1e308",
    "9" * 400,
    "½",
    "²",
    "٣",
    "公",
    "A",
    "rest",
    "..",
    "\u2028",
]


def noise(rng, most=7):
    return "".join(rng.choices(BITS, k=rng.randint(0, most)))


PARSERS = {
    "number": numbers.parse_number,
    "diameter": lambda text: numbers.parse_quantity(text, numbers.DIAMETER_UNITS, "mm"),
    "pressure": lambda text: numbers.parse_quantity(text, numbers.PRESSURE_UNITS, "bar"),
    "station": numbers.parse_station,
    "grade": Scale(1, 5, 1, 5, {"good": 2}).parse,
    "zones": lambda text: float(parse_zones(text)[0]),
    "fault tree": lambda text: sum(FaultTree(text).importance().values()),
    **{
        form: lambda text, form=form: float(weigh("ab", [[None, text], [None, None]], form).weight[0]) for form in FORMS
    },
}


@pytest.mark.parametrize("name", PARSERS)
def test_text_parsers(name):
    rng, read = random.Random(name), 0
    for _ in range(3000 * ROUNDS):
        with contextlib.suppress(InputError):
            value = PARSERS[name](noise(rng))
            assert isinstance(value, float) and not math.isinf(value)
            read += 1
    assert read


def mutated(text, rng):
    tokens = re.split(r"([\s,\[\]{}:]+)", re.sub(r" *#.*", "", text))
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(tokens))
        tokens[at] = rng.choice(
            [noise(rng, 2), rng.choice(tokens), "", "0", "-1", "[]", "{}", "[1]", "{a: 1}", "1e12", "&a [*a]"]
        )
    return "".join(tokens)


@pytest.mark.parametrize("method", [*METHODS, "planning"])
def test_models(method, tmp_path):
    rng, refused = random.Random(method), 0
    text = shipped_text(method) if method == "planning" else load_model(method, "natural gas").text
    for _ in range(40 * ROUNDS):
        try:
            if method == "planning":
                (tmp_path / "r.yaml").write_text(mutated(text, rng), "utf-8")
                Rules(str(tmp_path / "r.yaml"))
            else:
                parse_model(mutated(text, rng), "r.yaml", "natural gas")
        except InputError as error:
            assert "r.yaml" in str(error)
            refused += 1
    assert refused


def test_tables(tmp_path):
    rng, read = random.Random(0), 0
    for _ in range(300 * ROUNDS):
        (tmp_path / "t.csv").write_bytes(
            noise(rng, 40).encode(rng.choice(["utf-8", "utf-16"])) + rng.randbytes(rng.randint(0, 2))
        )
        with contextlib.suppress(InputError):
            read += bool(read_delimited(tmp_path / "t.csv", Issues()).columns)
    assert read
