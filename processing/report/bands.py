"""The bands under a strip map, on one chainage axis."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...core.base.arrays import Array
from ...core.base.wording import figure
from ...core.data.fields import zones_in
from ...core.pipe.spellings import parse_class
from ...core.reading.numbers import read_column
from ...core.studies.sheets import Sheet
from ..styles.plain import BLUE
from ..styles.symbols import INK, RAMP, level_colours
from .charts import new_axes, new_figure, powers_of_ten, text_style
from .inspection_pages import draw_feature_band
from .pack import Pack
from .spill_pages import spill_plots

#: The room left and right of the axis, in mm. The strip map leaves the same.
LEFT, RIGHT = 34.0, 6.0
_AXIS, _GAP, _STRIP = 7.0, 3.4, 4.2


def _frequencies(pack: Pack) -> Array:
    """All leaks, and those with an effect, per km-year on each row. NaN where the product is unknown."""
    sums = np.full((2, len(pack.scored)), np.nan)
    for used in pack.trees:
        each = np.array([pack.column(f"p_{s.scenario}")[used.rows] for s in used.tree.scenarios])
        harmful = np.array([s.effect is not None for s in used.tree.scenarios])
        sums[:, used.rows] = each.sum(axis=0), each[harmful].sum(axis=0)
    return sums


def _span(known: Array) -> str:
    """The range of a sheet's values. The far tail of a fire is not worth its figures."""
    if not len(known):
        return "no data"
    ends = ("under 1e-12" if 0 < value < 1e-12 else figure(value) for value in (known.min(), known.max()))
    return f"{' to '.join(dict.fromkeys(ends))} here"


class Bands:
    """Draws the bands of a pack's sheets. Every sheet has the same vertical scales."""

    def __init__(self, pack: Pack) -> None:
        self._pack, units = pack, pack.units
        zones = [r for r in zones_in(pack.scored) if pack.scored.find(f"pop_{r}")]
        leaks, harmful = _frequencies(pack) * units.long_m / 1000
        toxic = any(effect.KIND == "toxic" for effect in pack.model.tree.effects)
        in_deaths = pack.model.method_name == "qra"
        score_title = f"Expected deaths\nper {units.long}-year" if in_deaths else "Risk score"
        score_title += "\n(higher is safer)" * pack.model.method.levels.safer_up
        #: Title, whether the scale is logarithmic, and the series as (label, values, colour).
        self._plots: list[tuple[str, bool, list[tuple[str, Array, str]]]] = [
            (score_title, in_deaths, [("", pack.column("risk_score") * pack.score_scale, RAMP[3])])
        ]
        if zones:
            radius = min(zones, key=lambda r: abs(r - 200))
            self._plots.append(
                (
                    f"People within\n{units.near(radius, 0)} {units.short}",
                    False,
                    [("", pack.column(f"pop_{radius}"), BLUE)],
                )
            )
        self._plots.append(
            (
                f"Frequency\nper {units.long}-year",
                True,
                [("all leaks", leaks, "#555b63"), ("fires, clouds" if toxic else "fires", harmful, RAMP[2])],
            )
        )
        self._plots += spill_plots(pack)
        classes = pack.layers.get("classes", pack.scored if pack.scored.find("loc_class") else None)
        self._classes = None
        if classes is not None:
            self._classes = (
                classes.labels("route_id"),
                *(read_column(classes, name) for name in ("from_m", "to_m")),
                read_column(classes, "loc_class", parse_class, unreadable=lambda row, reason: None),
            )

    @property
    def count(self) -> int:
        """How many plots a sheet has."""
        return len(self._plots) + ("inspection" in self._pack.layers)

    def draw(self, sheet: Sheet, width: float, height: float) -> Figure:
        """The bands of one sheet, at a size in mm."""
        pack, picture = self._pack, new_figure(width, height)
        start, end = (np.clip(pack.column(name)[sheet.rows], sheet.start, sheet.end) for name in ("from_m", "to_m"))
        strips = [
            ("Risk level", start, end, pack.column("risk_level")[sheet.rows], len(pack.model.method.levels.labels))
        ]
        if self._classes is not None:
            routes, first, last, grade = self._classes
            on = (routes == sheet.route) & (last > sheet.start) & (first < sheet.end)
            strips.append(
                ("Class location", np.maximum(first[on], sheet.start), np.minimum(last[on], sheet.end), grade[on], 4)
            )
        tall = (height - _AXIS - 1 - len(strips) * (_STRIP + _GAP)) / self.count - _GAP
        top = 1.0

        def band(title: str, size: float) -> Any:
            nonlocal top
            axes = new_axes(picture, LEFT, height - top - size, RIGHT, top)
            picture.text(0, 1 - (top + size / 2) / height, title, va="center", **text_style(7))
            axes.set(xlim=(sheet.start, sheet.start + sheet.length), xticks=[], yticks=[])
            top += size + _GAP
            return axes

        for strip in strips:
            self._strip(band(strip[0], _STRIP), *strip[1:])
        ticks = sheet.marks(pack.units.long_m)
        if "inspection" in pack.layers:
            draw_feature_band(band("Metal loss\n(% of the wall)", tall), pack, sheet, ticks)
        for title, logarithmic, series in self._plots:
            axes = band(title, tall)
            self._plot(axes, logarithmic, series, sheet.rows, np.column_stack([start, end]).ravel())
            axes.vlines(ticks, *axes.get_ylim(), color="#d5d8dc", linewidth=0.4)
        axes.set_xticks(ticks, [f"{tick / pack.units.long_m:.6g}" for tick in ticks])
        picture.text(0, (_AXIS - 1.5) / height, f"Chainage ({pack.units.long})", va="center", **text_style(7))
        return picture

    def _strip(self, axes: Any, start: Array, end: Array, grade: Array, count: int) -> None:
        """Blocks of one grade, each with its number, so that they can be read without colour."""
        axes.axis("off")
        axes.set_ylim(0, 1)
        grade, colours = np.nan_to_num(grade).astype(int), ["#ffffff", *level_colours(count)]
        first = np.diff(grade, prepend=-1) != 0
        for a, b, value in zip(start[first], end[np.roll(first, -1)], grade[first]):
            axes.fill_between([a, b], 0, 1, facecolor=colours[min(value, count)], edgecolor=INK, linewidth=0.3)
            if b - a > np.ptp(axes.get_xlim()) * (0.009 if value else 0.05):
                style = {**text_style(6.5), "color": "white" if value > 0.6 * count else INK}
                axes.text((a + b) / 2, 0.45, str(value or "no data"), ha="center", va="center", **style)

    @staticmethod
    def _plot(axes: Any, logarithmic: bool, series: list[tuple[str, Array, str]], rows: Array, x: Array) -> None:
        every = np.concatenate([values for _, values, _ in series])
        every = every[every > 0] if (every > 0).any() else np.ones(1)
        low, high = 0.0, every.max() * 1.05
        if logarithmic:
            high = 10 ** np.ceil(np.log10(high))
            low = max(
                10 ** np.floor(np.log10(every.min() * 0.7)), min(high / 1e6, 1e-7)
            )  # one pit must not flatten all
            axes.set_yscale("log")
            axes.set_yticks([low, 10 ** np.round(np.log10(low * high) / 2), high])
            axes.minorticks_off()
            powers_of_ten(axes.yaxis)
        else:
            axes.yaxis.set_major_locator(MaxNLocator(2))
            axes.yaxis.set_major_formatter(lambda value, _: f"{value:,.10g}")
        axes.set_ylim(low, high)
        axes.tick_params(axis="y", labelsize=6)
        for index, (label, values, colour) in enumerate(series):
            y = np.clip(values[rows], low, high).repeat(2)
            axes.plot(x, y, color=colour, linewidth=0.9)
            if label:
                style = {**text_style(5.5), "color": colour}
                place = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "bottom"}
                axes.annotate(f"— {label}", (0, 1), (3 + 40 * index, 0.5), **place, **style)
            else:
                span = _span(values[rows][~np.isnan(values[rows])])
                axes.text(1, 1, span, transform=axes.transAxes, ha="right", va="bottom", **text_style(5.5))
                axes.fill_between(x, low, y, color=colour, alpha=0.18, linewidth=0)
