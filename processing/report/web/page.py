"""Puts the sections, the map's data, the style and the scripts into one file that fetches nothing."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterator
from datetime import date
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from .... import __version__
from ....core.base.progress import Progress
from ....core.consequence.weather_text import recorded_weather
from ...io.writing import write_error
from .. import study_tables, tables
from ..hot_spot_tables import NUMBERED, hot_spots, ranking_rule
from ..pack import NO_CURVES, Pack
from ..pictures import event_tree, fn_picture, method_picture
from ..rose import wind_rose
from . import markup
from .map_data import map_data

_SCRIPTS = ("network.js", "view.js", "painter.js", "page.js")
#: Of a figure, in mm.
_WIDTH = 230.0


def write_web_page(pack: Pack, backdrop: list[Any], path: Path, progress: Progress) -> None:
    """`backdrop` holds the user's own layers, from the top down."""
    data = map_data(pack, backdrop)
    progress.set(0.6)
    sections = {f"part-{number}": section for number, section in enumerate(_sections(pack), 1)}
    links = {"map-section": "Map", **{name: title for name, (title, _) in sections.items()}}
    script = "\n".join(['"use strict";', *map(_asset, _SCRIPTS)])
    page = Template(_asset("page.html")).substitute(
        title=escape(pack.title),
        subtitle=escape(f"{date.today().isoformat()}. {pack.model.name}."),
        contents=" ".join(f'<a href="#{name}">{escape(title)}</a>' for name, title in links.items()),
        conclusion=_section("conclusion", "Conclusion", markup.conclusions(pack.concluded)),
        score=escape(pack.score_name),
        sections="".join(_section(name, *section) for name, section in sections.items()),
        footer=escape(
            f"Pipeline Risk {__version__}. Distances are on the ground. "
            "This is screening, not a certified finding of compliance."
        ),
        style=_asset("page.css"),
        data=_json(data),
        script=script,
        script_hash=f"sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}",
    )
    try:
        path.write_bytes(page.encode("utf-8", "replace"))
    except OSError as error:
        raise write_error(path.name, error) from None
    progress.set(1)


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")


def _json(data: dict[str, Any]) -> str:
    """Without a `<`, no text can end the element that holds it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _section(name: str, title: str, body: str) -> str:
    return f'<section id="{name}">\n<h2>{escape(title)}</h2>\n{body}</section>\n'


def _hot_spots(pack: Pack) -> str:
    table, numbered = hot_spots(pack, brief=False), len(pack.spots.ranked[:NUMBERED])
    lead = "Choose a numbered row to see it on the map." if numbered else "There is none where there is a score."
    return markup.paragraphs([f"{ranking_rule(pack)} {lead}" if numbered else lead]) + (
        markup.table(table, numbered) if table.rows else ""
    )


def _titled(*shown: tables.TextTable) -> str:
    return "".join(markup.subheading(table.title) + markup.table(table) for table in shown if table.rows)


def _sections(pack: Pack) -> Iterator[tuple[str, str]]:
    """The title and the HTML of each section below the map."""
    yield "Hot spots", _hot_spots(pack)
    picture = markup.figure(*method_picture(pack, (_WIDTH, 100)))
    yield "Levels", _titled(tables.levels(pack), tables.routes(pack)) + picture
    if "curves" in pack.layers:
        yield "Societal risk", markup.figure(*fn_picture(pack, (_WIDTH, 115)))
    elif pack.lacks_curves:
        yield "Societal risk", markup.paragraphs([NO_CURVES])
    if pack.trees:
        yield "Event tree", "".join(_event_trees(pack))
    if (weather := recorded_weather(pack.record)) is not None:
        yield "Weather", markup.figure(*wind_rose(weather, (1.2 * _WIDTH, 85), pack.units.long == "mi"))
    makers = {"breaches": tables.breaches, "areas": tables.areas}
    if planning := _titled(*(make(pack, pack.layers[role]) for role, make in makers.items() if role in pack.layers)):
        yield "Planning findings", planning
    if "changes" in pack.layers:
        yield "What changed", _titled(study_tables.changes(pack, pack.layers["changes"]))
    if "measures" in pack.layers:
        yield "Measures", _titled(*study_tables.measures(pack, pack.layers["measures"]))
    yield "Inputs, assumptions and data gaps", _titled(*tables.notes(pack))


def _event_trees(pack: Pack) -> Iterator[str]:
    for used in pack.trees:
        length = f", {pack.units.far(1000 * used.km)} {pack.units.long}" if pack.has_length else ""
        yield markup.subheading(f"{used.tree.product.capitalize()}{length}")
        yield markup.figure(
            event_tree(pack, used, (_WIDTH, 9.0 * len(used.tree.scenarios) + 12)),
            "Branch probabilities and scenario frequencies, as means by length. Red branches end in harm.",
        )
