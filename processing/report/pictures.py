"""The event tree, and each method's own picture."""

from __future__ import annotations

import textwrap
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ...core.base.arrays import Array
from ...core.base.wording import figure
from ...core.methods.cask import HARMS
from ...core.reading.numbers import read_column
from ...core.risk.event_tree import Branch
from ...core.studies.stretches import deaths_worst_first
from ...core.studies.us_units import KILOMETRE
from ..styles.plain import BLUE
from ..styles.symbols import INK, RAMP, level_colours
from .charts import add_legend, fn_chart, new_axes, new_figure, text_style
from .pack import Pack, TreeInUse

Size = tuple[float, float]
_MOST_BARS, _CURVE_POINTS = 10, 200


def event_tree(pack: Pack, used: TreeInUse, size: Size, figures: bool = True) -> Figure:
    """Branches with their probabilities, as means over a product's segments. With `figures`, the scenarios' too."""
    tree, units, picture = used.tree, pack.units, new_figure(*size)
    axes = new_axes(picture, 1, 1, 1, 1)
    axes.axis("off")
    rows = {s.scenario: i for i, s in enumerate(tree.scenarios)}
    depth = max(s.path.count(" > ") for s in tree.scenarios) + 2
    step = (size[0] - (72 if figures else 10)) / depth
    longest = max(len(name) for s in tree.scenarios for name in s.path.split(" > "))
    style = text_style(float(np.clip(min(size[1] / len(rows), max(step / (0.2 * (longest + 1)), 6)), 3, 7.5)))
    columns = 3 if figures else 1

    def total(branch: Branch) -> float:
        return sum(map(total, branch.children)) if branch.children else used.frequencies[rows[branch.scenario]]

    def draw(branch: Branch, level: int, words: str) -> float:
        x, whole = level * step, total(branch)
        ys = [draw(child, level + 1, figure(total(child) / whole) if whole else "–") for child in branch.children]
        y = (min(ys) + max(ys)) / 2 if ys else rows[branch.scenario]
        look = {"color": RAMP[3] if branch.effect else "#555b63", "linewidth": 1.3 if branch.effect else 0.8}
        axes.plot([x, x + step if ys else depth * step], [y, y], **look)
        if ys:
            axes.plot([x + step] * 2, [min(ys), max(ys)], **look)
        else:
            for offset, text in (
                (2, str(rows[branch.scenario] + 1)),
                (22, figure(whole / used.frequencies.sum())),
                (46, figure(whole * units.long_m / 1000)),
            )[:columns]:
                axes.text(depth * step + offset, y, text, va="center", **style)
        room = int(step / (0.2 * style["fontsize"]))
        axes.annotate(
            textwrap.shorten(branch.name, max(room, 4), placeholder="…"),
            (x, y),
            xytext=(3, 2),
            textcoords="offset points",
            **style,
        )
        axes.annotate(words, (x, y), xytext=(3, -2), textcoords="offset points", va="top", **{**style, "color": BLUE})
        return y

    draw(
        Branch("leak", [], tree.branches),
        0,
        f"{figure(used.frequencies.sum() * units.long_m / 1000)}\nper {units.long}-year",
    )
    for offset, text in ((2, "No."), (22, "Given a leak"), (46, f"Per {units.long}-year"))[:columns]:
        axes.text(depth * step + offset, -0.7, text, weight="bold", va="center", **style)
    axes.set(xlim=(0, size[0] - 2), ylim=(len(rows) - 0.4, -1.1))
    return picture


def _bars(size: Size, names: list[str], series: dict[str, Array], label: str, marks: Array | None = None) -> Figure:
    picture = new_figure(*size)
    axes, height = new_axes(picture, 48, 12, 48, 3), 0.8 / len(series)
    colours = (RAMP[4], RAMP[2], RAMP[1], "#9ecae1") if len(series) > 2 else ("#9ecae1", BLUE)[-len(series) :]
    top = max(np.nanmax(list(series.values()), initial=0) * 1.12, 0 if marks is None else marks[0] * 1.1, 1e-9)
    for i, ((name, values), colour) in enumerate(zip(series.items(), colours)):
        y = np.arange(len(names)) - 0.4 + (i + 0.5) * height
        axes.barh(y, np.nan_to_num(values), height, color=colour, label=name)
        for at, value in zip(y, values):
            axes.annotate(
                figure(value),
                (np.nan_to_num(value), at),
                xytext=(2, 0),
                textcoords="offset points",
                va="center",
                bbox={"color": "white", "pad": 0, "linewidth": 0},
                **text_style(min(7, 2.2 * size[1] * height / len(names))),
            )
    for i, mark in enumerate([] if marks is None else marks[marks <= top]):
        axes.axvline(
            mark, color="#777777", linewidth=0.6, linestyle="--", zorder=0, label=None if i else "Level limits"
        )
    axes.set(xlim=(0, top), ylim=(len(names) - 0.5, -0.5), yticks=range(len(names)))
    axes.set_yticklabels(
        ["\n".join(textwrap.fill(part[:56], 28) for part in name.split("\n")) for name in names], **text_style()
    )
    axes.set_xlabel(label, **text_style())
    add_legend(axes)
    return picture


def _matrix_axes(pack: Pack, size: Size, edges: Array) -> tuple[Figure, Any]:
    """The cells of a risk matrix in the colours of their levels; `edges` bounds grades 1 to 5."""
    picture, labels, table = new_figure(*size), pack.model.method.levels.labels, pack.details
    side = min(size[0] - 70, (size[1] - 16) * 1.5)
    axes, colours, named = new_axes(picture, 18, 13, size[0] - 18 - side, 3), level_colours(len(labels)), set()
    for i, j, level in sorted(
        zip(table["like_lvl"], table["cons_lvl"], table["risk_level"].astype(int)), key=lambda cell: -cell[2]
    ):
        corner, extent = (edges[j - 1], edges[i - 1]), (edges[j] - edges[j - 1], edges[i] - edges[i - 1])
        axes.add_patch(
            Rectangle(
                corner,
                *extent,
                facecolor=colours[level - 1],
                edgecolor="white",
                label=None if level in named else labels[level - 1],
            )
        )
        named.add(level)
    axes.set(xlim=edges[[0, -1]], ylim=edges[[0, -1]])
    return picture, axes


def _fuzzy(pack: Pack, size: Size) -> tuple[Figure, str]:
    (picture, axes), table, count = (
        _matrix_axes(pack, size, np.arange(6) + 0.5),
        pack.details,
        len(pack.model.method.levels.labels),
    )
    for i, j, level, rows, km in zip(
        *(table[name] for name in ("like_lvl", "cons_lvl", "risk_level", "segments", "km"))
    ):
        words = f"{rows:,}\n{pack.units.far(km * 1000)} {pack.units.long}" if km else f"{rows:,}"
        axes.text(
            j, i, words, ha="center", va="center", **{**text_style(8), "color": "white" if level > count / 2 else INK}
        )
    axes.set_xlabel("Consequence grade", **text_style())
    axes.set_ylabel("Likelihood grade", **text_style())
    add_legend(axes)
    held = "and the length of the segments" if pack.has_length else "of sites"
    return picture, f"The risk matrix, with the number {held} in each cell."


def _interval(pack: Pack, size: Size) -> tuple[Figure, str]:
    (picture, axes), rank = _matrix_axes(pack, size, np.linspace(1, 0, 6)), pack.column("risk_rank")
    for name, row, dashes in (("Worst segment", np.nanargmin(rank), "-"), ("Best segment", np.nanargmax(rank), "--")):
        s0, s1, l0, l1 = (min(pack.column(field)[row], 1) for field in ("cons_lo", "cons_hi", "like_lo", "like_hi"))
        axes.add_patch(Rectangle((s0, l0), s1 - s0, l1 - l0, facecolor="#ffffff66", edgecolor="white", linewidth=3))
        words = f"{name}\nL {l0:.2f} to {l1:.2f}, S {s0:.2f} to {s1:.2f}"
        axes.add_patch(
            Rectangle(
                (s0, l0), s1 - s0, l1 - l0, fill=False, edgecolor=INK, linewidth=1.2, linestyle=dashes, label=words
            )
        )
    axes.set_xlabel("Severity score S (lower is worse)", **text_style())
    axes.set_ylabel("Likelihood score L (lower is worse)", **text_style())
    add_legend(axes)
    return picture, "The L × S rectangles. A segment takes the level under most of its rectangle."


def _kent(pack: Pack, size: Size) -> tuple[Figure, str]:
    table = pack.details
    names = [f"{pack.units.said(name)}\n(weight {weight:.3f})" for name, weight in zip(table["name"], table["weight"])]
    picture = _bars(
        size,
        names,
        {"Before weighting": table["mean"], "After weighting": table["weighted"]},
        "Score (higher is safer)",
    )
    return picture, "Cause scores before and after weighting, as means by length."


def _topsis(pack: Pack, size: Size) -> tuple[Figure, str]:
    table = pack.details
    names = [f"{pack.units.said(name)}\n(weight {weight:.3f})" for name, weight in zip(table["name"], table["weight"])]
    picture = _bars(
        size,
        names,
        {"Mean by length": table["mean"], "Worst segment": table["lowest"]},
        "Closeness to the ideal (1 is best)",
    )
    return picture, "The closeness of each criterion."


def _cask(pack: Pack, size: Size) -> tuple[Figure, str]:
    table = pack.details.take(np.argsort(-read_column(pack.details, "risk_score"))[:_MOST_BARS])
    series = {harm.capitalize(): read_column(table, name) for harm, name in HARMS.items()}
    picture = _bars(
        size, table.labels("section").tolist(), series, "Equivalent deaths", pack.model.method.levels.limits
    )
    return picture, "The four harms of the worst sections. The largest sets the grade."


def _qra(pack: Pack, size: Size) -> tuple[Figure, str]:
    """Expected deaths, added up from the worst segment to the best: a steep start means that little pipe holds them."""
    (metres, deaths, level), units, labels = (
        deaths_worst_first(pack.scored),
        pack.units,
        pack.model.method.levels.labels,
    )
    if not deaths.any():
        return _plain(pack, size)
    x, y = np.append(0, metres) / units.long_m, np.append(0, deaths)
    picture = new_figure(*size)
    axes = new_axes(picture, 25, 13, 48, 4)
    for number, colour in reversed(list(enumerate(level_colours(len(labels)), 1))):
        if len(rows := np.flatnonzero(level == number)):
            ends = np.unique(np.linspace(rows[0], rows[-1] + 1, _CURVE_POINTS).round().astype(int))
            axes.fill_between(x[ends], y[ends], color=colour, linewidth=0, label=labels[number - 1])
            axes.plot(x[ends], y[ends], color=INK, linewidth=1)
    axes.set(xlim=(0, x[-1]), ylim=(0, 1.05 * y[-1]))
    axes.yaxis.set_major_formatter(lambda value, _: figure(value))
    axes.set_xlabel(f"Length, the worst first ({units.long})", **text_style())
    axes.set_ylabel("Expected deaths a year,\nadded up", **text_style())
    add_legend(axes)
    half = float(np.interp(y[-1] / 2, y, x)) * units.long_m
    caption = (
        f"Half of the {figure(y[-1])} expected deaths a year come from the worst {units.length(half)} "
        f"of {units.length(metres[-1])}."
    )
    if unscored := pack.column("length_m")[np.isnan(pack.column("risk_score"))].sum():
        caption += f" Another {units.far(unscored)} {units.long} have no score: their risk is unknown, and not counted."
    return picture, caption


def fn_picture(pack: Pack, size: Size) -> tuple[Figure, str]:
    """The curves that `fncurve` gave."""
    curves = pack.layers["curves"]
    picture = fn_chart(curves, pack.criterion, pack.criterion_rule, (min(size[0], 3.2 * size[1]), size[1]), pack.units)
    caption = "How often accidents with N or more deaths are expected. The solid dark curve is the one that is judged."
    if pack.units.long != "km":
        caption += f" The criterion is defined for {KILOMETRE} of pipe, so the curves are too: they are not per mile."
    return picture, caption


def _plain(pack: Pack, size: Size) -> tuple[Figure, str]:
    if not pack.has_length:
        counts = {"Sites": pack.levels["segments"]}
        return _bars(size, pack.levels["risk_label"].tolist(), counts, "Number of sites"), "The sites at each level."
    lengths = {"Length": pack.levels["km"] * 1000 / pack.units.long_m}
    return _bars(
        size, pack.levels["risk_label"].tolist(), lengths, f"Length ({pack.units.long})"
    ), "The length at each level."


_PICTURES: dict[str, Callable[[Pack, Size], tuple[Figure, str]]] = {
    "qra": _qra,
    "cask": _cask,
    "kent": _kent,
    "topsis": _topsis,
    "fuzzy": _fuzzy,
    "interval": _interval,
}


def method_picture(pack: Pack, size: Size) -> tuple[Figure, str]:
    """The picture of the pack's method, and its caption."""
    scored = not np.isnan(pack.column("risk_score")).all()
    return (_PICTURES.get(pack.model.method_name, _plain) if scored else _plain)(pack, size)
