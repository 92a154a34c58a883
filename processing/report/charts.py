"""Figures through matplotlib's `Figure`, never pyplot; and the FN charts.

Qt's SVG renderer ignores clipping and hatches, so every figure keeps its data inside its axes itself.
"""

from __future__ import annotations

import io
import itertools
import textwrap
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import font_manager
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from ...core.base.arrays import Array, factorize, members
from ...core.base.errors import InputError
from ...core.data.layer import Layer
from ...core.reading.numbers import read_column
from ...core.risk.societal import WORST, Criterion
from ...core.studies.units import UNITS, Units
from ...core.studies.us_units import KILOMETRE
from ..styles.plain import BLUE
from ..styles.symbols import INK, RAMP

_WIDE_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
    "WenQuanYi Micro Hei",
)
_MOST_CURVES = 6


@cache
def _families() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _WIDE_FONTS if name in installed)]


def text_style(size: float = 7.5) -> dict[str, Any]:
    """Text that is shown as it is written, in any script."""
    return {"fontsize": size, "fontfamily": _families(), "parse_math": False, "color": INK}


def new_figure(width: float, height: float) -> Figure:
    """A figure of a size in mm."""
    figure = Figure((width / 25.4, height / 25.4))
    FigureCanvasAgg(figure)
    return figure


def new_axes(figure: Figure, left: float, bottom: float, right: float, top: float) -> Any:
    """Quiet axes, with margins in mm."""
    width, height = figure.get_size_inches() * 25.4
    axes = figure.add_axes((left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height))
    axes.tick_params(labelsize=7, length=2, color="#777777")
    for side, spine in axes.spines.items():
        spine.set(visible=side in ("left", "bottom"), color="#777777", linewidth=0.6)
    return axes


def add_legend(axes: Any, **options: Any) -> None:
    """A legend to the right of the axes, unless the options place it."""
    legend = axes.legend(**{"loc": "upper left", "bbox_to_anchor": (1.02, 1), "frameon": False, **options})
    for label in legend.get_texts():
        label.set(**text_style())


def powers_of_ten(axis: Any) -> None:
    """Label a log axis as the tables write numbers."""
    axis.set_major_formatter(FuncFormatter(lambda v, _: f"{v:,g}" if 0.1 <= v < 1e6 else f"1e{np.log10(v):.0f}"))
    axis.set_minor_formatter(NullFormatter())


def as_svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", transparent=True)
    return buffer.getvalue()


def save(figure: Figure, path: Path) -> None:
    """Write a figure in the format of the file's extension."""
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f'The chart "{path.name}" must end in .png, .svg or .pdf.')
    figure.savefig(str(path), dpi=200)


def _fn_axes(
    size: tuple[float, float], criterion: Criterion, rule: str, f: Array, n: Array, per: str
) -> tuple[Figure, Any]:
    """A figure with the axes of `draw_criterion`."""
    figure = new_figure(*size)
    axes = new_axes(figure, 21, 13, 70, 9)
    draw_criterion(axes, criterion, f, n, per)
    axes.set_title(rule, loc="left", **text_style(8.5))
    return figure, axes


def draw_criterion(axes: Any, criterion: Criterion, f: Array, n: Array, per: str) -> None:
    """Make log-log axes hold some points, with the criterion's lines and its ALARP band."""
    right = 10 ** np.ceil(np.log10(n.max(initial=50) * 1.01))
    low = 10 ** np.floor(np.log10(max(min(f.min(initial=1), criterion.lower / right**criterion.slope), 1e-10) * 0.99))
    high = 10 ** np.ceil(
        np.log10(max(1.5 * f.max(initial=0), criterion.upper / criterion.from_n**criterion.slope) * 1.01)
    )
    axes.set(xscale="log", yscale="log", xlim=(1, right), ylim=(low, high))
    x = np.geomspace(min(criterion.from_n, right), right, 200)
    upper, lower = (
        np.clip(constant / x**criterion.slope, low, high) for constant in (criterion.upper, criterion.lower)
    )
    axes.fill_between(x, upper, high, color="#f3c9cf", linewidth=0, label="Intolerable")
    axes.fill_between(x, lower, upper, color="#fdf3cf", linewidth=0, label="ALARP")
    for values, dashes in ((upper, "-"), (lower, "--")):
        axes.plot(x[values > low], values[values > low], dashes, color=INK, linewidth=0.7)
    axes.grid(color="#d5d8dc", linewidth=0.4)
    axes.set_xlabel("Deaths, N", **text_style())
    axes.set_ylabel(f"F, per {per}", **text_style())
    for axis in (axes.xaxis, axes.yaxis):
        powers_of_ten(axis)


def fn_chart(
    curves: Layer, criterion: Criterion, rule: str, size: tuple[float, float] = (200, 125), units: Units = UNITS[0]
) -> Figure:
    """The worst kilometre, and the sections that come closest to the lines. No unit rescales a curve."""
    f, n, names = read_column(curves, "freq_km_yr"), read_column(curves, "n"), curves.labels("section")
    groups = sorted(
        members(factorize(names)[0]),
        key=lambda rows: (curves["scope"][rows[0]] != WORST, -(f[rows] * n[rows] ** criterion.slope).max()),
    )
    length = "km" if units.long == "km" else KILOMETRE
    per = "km-year" if units.long == "km" else f"{length} per year"
    figure, axes = _fn_axes(size, criterion, rule, f, n, f"{per},\nof N or more deaths")
    colours = iter((BLUE, "#6baed6", "#7b7f86", "#8c6d31", "#9e7bb5", "#1b9e9e"))
    dashes = itertools.cycle((":", "--"))
    for rows in groups[:_MOST_CURVES]:
        rows, floor, name = rows[np.argsort(n[rows])], axes.get_ylim()[0], names[rows[0]]
        worst = curves["scope"][rows[0]] == WORST
        mean = f"Mean {length} of {'route ' * name.isdigit()}{textwrap.fill(name[:48], 24)}"
        label = units.said(name).capitalize().replace(", ", ",\n") if worst else mean
        look = (
            {"color": RAMP[4], "linewidth": 1.7, "linestyle": "-" if name == WORST else next(dashes)}
            if worst
            else {"color": next(colours), "linewidth": 1}
        )
        axes.step(
            [1, *n[rows], n[rows[-1]]],
            np.maximum([f[rows[0]], *f[rows], floor], floor),
            where="pre",
            label=label,
            **look,
        )
    if not groups:
        axes.text(0.03, 0.05, "No accident reaches one death.", transform=axes.transAxes, **text_style(9))
    add_legend(axes)
    return figure


def pair_chart(pairs: Layer, criterion: Criterion, rule: str) -> Figure:
    """The cask paper's (F, N) pairs. Those below one death are drawn at one."""
    f, n = read_column(pairs, "fn_f"), np.maximum(read_column(pairs, "fn_n"), 1)
    rows = np.flatnonzero(f > 0)
    figure, axes = _fn_axes((200, 125), criterion, rule, f[rows], n[rows], "year")
    for number, row in enumerate(rows[np.argsort(-(f * n**criterion.slope)[rows])][:15].tolist(), 1):
        axes.plot(
            n[row],
            f[row],
            "o",
            color=RAMP[4],
            markersize=4,
            label=f"{number}: {pairs['section'][row][:18]} ({pairs['risk_label'][row]})",
        )
        axes.annotate(str(number), (n[row], f[row]), xytext=(4, 2), textcoords="offset points", **text_style())
    add_legend(axes)
    return figure
