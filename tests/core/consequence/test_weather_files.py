"""Weather from hourly files and roses, and back from a run record."""

from dataclasses import replace

import geopandas
import numpy as np
import pytest
import shapely
from common import LOCAL, data
from pytest import approx

from pipeline_risk import core
from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.base.options import PipeOptions
from pipeline_risk.core.consequence.weather import WeatherClass
from pipeline_risk.core.consequence.weather_text import load_weather, recorded_weather, with_recorded_weather
from pipeline_risk.core.data.issues import Issues

HEAD = "hour,wind speed (m/s),wind direction,ghi,cloud (tenths)"
#: A calm clear night, a sunny breeze from the east, an overcast night from the north, and a gale from the west.
HOURS = [(2, 0, 0, 0, 0), (12, 2.5, 90, 700, 2), (23, 1.5, 360, 0, 10), (15, 8, 270, 300, 5)]


def written(folder, head, rows, sign=","):
    (folder / "w.csv").write_text("\n".join([head, *(sign.join(map(str, row)) for row in rows)]), "utf-8")
    return str(folder / "w.csv")


def read(*table):
    issues = Issues()
    return load_weather(written(*table), issues), [issue.kind for issue in issues.found]


def by_class(weather):
    return dict(zip(weather.classes, weather.share))


def test_hours_fall_into_classes_and_a_calm_is_no_north_wind(tmp_path):
    weather, kinds = read(tmp_path, HEAD, HOURS)
    shares, sector = by_class(weather), np.eye(12) / 4
    assert shares[WeatherClass("F", 1.0, True)] == approx(np.full(12, 1 / 48), abs=1e-5)
    assert shares[WeatherClass("B", 2.5, False)] == approx(sector[3], abs=1e-4)
    assert shares[WeatherClass("D", 1.5, True)] == approx(sector[0], abs=1e-4)
    assert shares[WeatherClass("D", 8.0, False)] == approx(sector[9], abs=1e-4)
    assert kinds == ["short weather"]


@pytest.mark.parametrize(("unit", "factor"), [("knots", 1.943844), ("km/h", 3.6), ("mph", 2.236936)])
@pytest.mark.parametrize("sign", [";", "\t"])
def test_other_units_separators_and_words_give_the_same(unit, factor, sign, tmp_path):
    words = ("CALM", "E", "north", "W")
    rows = [
        (f"2020-01-01 {hour}:00", f"{speed * factor:.2f}".replace(".", ","), word, sun, 10 * cloud, 30)
        for (hour, speed, _, sun, cloud), word in zip(HOURS, words)
    ]
    head = sign.join(["Time", f"WindSpeed [{unit}]", "Wind Dir", "Solar radiation", "Cloud cover (%)", "Gust speed"])
    assert read(tmp_path, head, rows, sign)[0] == read(tmp_path, HEAD, HOURS)[0]


@pytest.mark.parametrize("gap", ["", 999, 999.9, -9999, "M", "NA", 99])
def test_an_hour_without_a_speed_is_listed_and_left_out(gap, tmp_path):
    weather, kinds = read(tmp_path, HEAD, [*HOURS, (5, gap, 999, 9999, 99)])
    assert weather == read(tmp_path, HEAD, HOURS)[0] and "weather gap" in kinds


@pytest.mark.parametrize(
    ("head", "rows", "words"),
    [
        ("speed (m/s),temperature", [(3, 10)], "no column of wind direction"),
        ("direction,temperature", [(3, 10)], "no column of wind speed"),
        ("speed (m/s),direction", [(3, 10), ("brisk", 10)], 'line 3, column "speed .m/s.": "brisk"'),
        ("speed (m/s),direction", [(3, 10), (3, 400)], 'line 3, column "direction"'),
        ("speed (m/s),direction", [(3, 10), (999, 10), (999, 10)], "2 of 3 rows have no wind speed"),
        ("speed (m/s),direction", [], "holds too little"),
        ("speed,direction", [(25, 10)], "not credible"),
        ("speed_80m,speed_50m,direction", [(5, 4, 10)], "several columns"),
    ],
)
def test_a_file_that_cannot_be_read_names_the_cause(head, rows, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, head, rows)


def test_a_rose_of_sixteen_points_is_shared_among_the_sectors(tmp_path):
    rows = [(22.5 * i, 30 * (i == 1), 45 * (i == 4)) for i in range(16)]
    weather, kinds = read(tmp_path, "From,0-4 kt,10-14 kt", [*rows, ("calm", 25, ""), ("Total", 55, 45)])
    # 22.5° stands for 11.25° to 33.75°, of which a sixth is north of 15°.
    expected = 0.25 / 12 + np.array([0.05, 0.25, 0, 0.45, *[0] * 8])
    assert weather.share.sum(axis=0) == approx(expected, abs=2e-4) and kinds == ["unknown stability"]
    assert by_class(weather)[WeatherClass("F", 1.0, True)].sum() == approx(0.56 * 0.55, abs=2e-4)


def test_a_rose_by_class_is_the_same_wide_and_long(tmp_path):
    wide, _ = read(tmp_path, "sector,period,D5,F1.5", [("346-15", "day", 60, 0), ("76-105", "night", 10, 30)])
    rows = [(0, "day", "D", 5, 0.6), (90, "night", "D", 5, 0.1), (90, "night", "F", 1.5, 0.3)]
    long, kinds = read(tmp_path, "direction,period,stability,speed_ms,share", rows)
    assert wide == long and not kinds and by_class(long)[WeatherClass("F", 1.5, True)][3] == approx(0.3)


def test_houstons_year_has_its_shares_and_its_epw_file_reads_as_its_csv(tmp_path):
    year = load_weather(data("weather/houston_tmy3_hourly.csv"), Issues())
    shares = [sum(row.sum() for one, row in by_class(year).items() if one.stability == s) for s in "ABCDEF"]
    assert 100 * np.array(shares) == approx([0.7, 6.6, 16.3, 49.4, 12.3, 14.7], abs=0.06) and len(year.classes) <= 12
    with open(data("weather/houston_tmy3_hourly.csv")) as file:
        head, *rows = file.read().split("\n")[:49]
    days = read(tmp_path, head, [[row] for row in rows])[0]
    assert replace(load_weather(data("weather/houston_first_48h.epw"), Issues()), name="w.csv") == days


def test_the_record_gives_the_weather_back_without_its_file(tmp_path):
    path = written(tmp_path, HEAD, HOURS)
    route = geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (0, 100)])], crs=LOCAL)
    census = geopandas.GeoDataFrame({"n": [1e5]}, geometry=[shapely.box(100, -5000, 5000, 5000)], crs=LOCAL)
    pipe = {"product": "propane", "diameter": 200, "pressure": 60}
    scored, weather = (
        core.assess(route, census, population_field="n", weather=path, **pipe),
        load_weather(path, Issues()),
    )
    (tmp_path / "w.csv").unlink()
    assert recorded_weather(scored.attrs["run"]) == weather
    again = core.score(
        scored, weather=with_recorded_weather(PipeOptions(weather=path), scored.attrs["run"]).weather, **pipe
    )
    assert again["risk_score"][0] == scored["risk_score"][0] > 0
    assert recorded_weather(again.attrs["run"]) == weather
