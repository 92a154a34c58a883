"""Any text gives our parsers a value or our own error."""

import contextlib
import math
import random
import re
from functools import partial

import numpy as np
import pytest
import shapely
from common import LOCAL, rounds

from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.base.options import METHODS, RouteOptions
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.data.layer import Layer
from pipeline_risk.core.jobs.assessment import Cutting
from pipeline_risk.core.methods.bindings import Scale
from pipeline_risk.core.methods.model import load_model, parse_model
from pipeline_risk.core.methods.weights.ahp import FORMS, weigh
from pipeline_risk.core.methods.weights.fault_tree import FaultTree
from pipeline_risk.core.people.exposure import parse_zones
from pipeline_risk.core.planning.rules import Rules
from pipeline_risk.core.reading import numbers
from pipeline_risk.core.reading.model_files import shipped_text
from pipeline_risk.core.reading.tables import read_delimited
from pipeline_risk.core.studies.collection import joined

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
    "station in feet": lambda text: numbers.parse_station(text, "US stations"),
    "count": lambda text: numbers.parse_number(text, whole=True),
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
    for _ in range(rounds(3000)):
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
    text = shipped_text("planning/rules") if method == "planning" else load_model(method, "natural gas").text
    for _ in range(rounds(40)):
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
    for _ in range(rounds(300)):
        (tmp_path / "t.csv").write_bytes(
            noise(rng, 40).encode(rng.choice(["utf-8", "utf-16"])) + rng.randbytes(rng.randint(0, 2))
        )
        with contextlib.suppress(InputError):
            read += bool(read_delimited(tmp_path / "t.csv", Issues()).columns)
    assert read


VALUES = [
    "12.400",
    "1.234,5",
    "1,23,456",
    '12 3/4"',
    "DN 600",
    "7,5 MPa",
    "1,000 psi",
    "K12+345.5",
    "82+80.8 ft",
    "1e3",
]
TABLES = [
    "route_id,from_m,to_m,wall\n1,0,120.5,7.1\n1,120.5,300,8\n",
    'Survey\n\nsep;\nFrom (km);To (km);wall;note\n0;0,12;7,1;"a;b"\n0,12;0+300;8;c\n',
    "Line\tBegin ft\tEnd ft\twall\nA\t0+00\t3+50\t0.375\n",
    "sep=;\nseg_id;wall\n1;7,1\n2;1.250,5\n",
]


def edited(text, rng):
    """Valid text after one to three slips: something typed in, left out, replaced or repeated."""
    for _ in range(rng.randint(1, 3)):
        start = rng.randint(0, len(text))
        end = start + rng.randint(0, 3)
        text = text[:start] + rng.choice(["", noise(rng, 2), 2 * text[start:end]]) + text[end:]
    return text


@pytest.mark.parametrize("name", ["number", "count", "diameter", "pressure", "station", "station in feet"])
def test_valid_values_with_slips(name):
    rng, read = random.Random(name), 0
    for _ in range(rounds(2000)):
        with contextlib.suppress(InputError):
            assert not math.isinf(PARSERS[name](edited(rng.choice(VALUES), rng)))
            read += 1
    assert read


def test_a_column_of_counts_loses_no_value_silently():
    rng, parse = random.Random(1), numbers.Bounded(0, math.inf, partial(numbers.parse_number, whole=True))
    for _ in range(rounds(500)):
        cells, reasons = [edited(rng.choice(VALUES[:3]), rng) for _ in range(3)] + ["12.400", None, 5], {}
        values = numbers.read_column(Layer.from_rows("t", ["n"], [[c] for c in cells]), "n", parse, reasons.__setitem__)
        assert all(value >= 0 or row in reasons or numbers.is_blank(cells[row]) for row, value in enumerate(values))


def pipe_along(north, measures=None):
    line = shapely.LineString([(0, y) for y in north])
    return Layer("pipes", {}, shapely.to_wkb([line]), LOCAL, measures={} if measures is None else {0: [measures]})


def test_valid_tables_with_slips_are_joined_or_refused(tmp_path):
    rng, read, pipes = random.Random(2), 0, pipe_along([0, 300])
    segments = Cutting(pipes).segments(Issues()).layer
    for _ in range(rounds(300)):
        (tmp_path / "t.csv").write_text(edited(rng.choice(TABLES), rng), "utf-8")
        with contextlib.suppress(InputError):
            table = read_delimited(tmp_path / "t.csv", Issues())
            assert Cutting(pipes, tables=[table]).segments(Issues()).layer["length_m"].sum() == pytest.approx(300)
            read += len(joined(segments, table, Issues())) == 3
    assert read


def test_any_m_values_give_the_whole_line_with_a_rising_chainage_on_each_segment():
    rng = random.Random(3)
    table = Layer.from_rows("t", ["from", "to", "wall"], [[1050, 1220, 1]])
    for _ in range(rounds(200)):
        north = np.cumsum([0, 100, *rng.choices([0, 0.0005, 0.3, 40, 100], k=5)])
        odd = [math.nan, math.inf, -1e39, 0, 1000, 1e11, -5, 1100.001]
        measures = np.array([rng.choice(odd) if rng.random() < 0.3 else 1000 + y for y in north])
        cut = Cutting(pipe_along(north, measures), RouteOptions(use_measures=True), tables=[table])
        found = cut.segments(Issues()).layer
        assert found["length_m"].sum() == pytest.approx(north[-1]) and (found["length_m"] > 0).all()
        assert (found["to_m"] >= found["from_m"]).all()
