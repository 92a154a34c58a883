"""An in-line inspection in the pack: the band of features, the chart of depth against length, and the dig list."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from ...core.base.arrays import Array
from ...core.base.inspection_options import BURST_METHODS, InspectionOptions
from ...core.base.wording import figure
from ...core.data.record import Settings
from ...core.reading.numbers import PRESSURE_UNITS
from ...core.studies.conclusions.review import counted
from ...core.studies.metal_loss import WATCHED, MetalLoss
from ...core.studies.sheets import Sheet
from ..styles.symbols import INK, level_colours
from .charts import add_legend, new_axes, new_figure, powers_of_ten, text_style
from .pack import Pack
from .tables import TextTable

if TYPE_CHECKING:
    from .flow import Flow

MOST_DIGS = 30
_NUMBERED = 10
#: Of the points of one priority within a square of so many mm on the page, the deepest is drawn.
_CELL_MM = 0.8
_INCH_MM, _KSI_MPA = 25.4, 6.894757
#: The shape and size of each priority's marker, so that it can be read without colour.
_MARKERS = (("^", 5.0), ("D", 3.4), ("s", 3.0), ("o", 2.6))


def _size_unit(pack: Pack) -> tuple[str, float]:
    return ("mm", 1.0) if pack.units.short == "m" else ("in", _INCH_MM)


def _pressure_unit(pack: Pack) -> tuple[str, float]:
    """Its name, and how many of it make a bar."""
    name = "bar" if pack.units.short == "m" else "psi"
    return name, PRESSURE_UNITS["bar"] / PRESSURE_UNITS[name]


def _draw_points(axes: Any, found: MetalLoss, rows: Array, x: Array, scale: float = 1) -> None:
    """Rows at `x` and their depth, on axes whose limits are set. The most urgent lie on top."""
    depth = found.depth.clip(0, 100)
    on_page = axes.transData.transform(np.column_stack([x[rows], depth[rows]])) / axes.figure.dpi * _INCH_MM
    shown, colours = found.thinned(rows, *(on_page / _CELL_MM).T), level_colours(len(_MARKERS))[::-1]
    for urgency, name in found.priorities.items():
        own, look = shown[found.urgency[shown] == urgency], min(max(urgency, 1), len(_MARKERS)) - 1
        (shape, size), style = _MARKERS[look], {"color": colours[look], "mec": INK, "mew": 0.3}
        if name == WATCHED:
            shape, size, style = "o", 1.8, {"color": "#8d949c", "mew": 0}
        label = name[:1].upper() + name[1:]
        axes.plot(x[own], depth[own], shape, ms=size * scale, label=label, zorder=2 + 1 / max(urgency, 1), **style)


def draw_feature_band(axes: Any, pack: Pack, sheet: Sheet, ticks: Array) -> None:
    """The depth of a sheet's features along its chainage, with the first digs numbered."""
    found = pack.metal_loss
    here = (found.at >= sheet.start - 0.01) & (found.at <= sheet.end + 0.01)
    rows = np.flatnonzero(here)[found.routes[here] == sheet.route]
    axes.set(ylim=(0, 108), yticks=[0, 50, 100])
    axes.tick_params(axis="y", labelsize=6)
    axes.vlines(ticks, 0, 108, color="#d5d8dc", linewidth=0.4)
    said = "none listed here; it may not have been inspected"
    if len(rows):
        _draw_points(axes, found, rows, found.at, 0.8)
        _number_digs(axes, found, np.intersect1d(found.due(found.digs)[:_NUMBERED], rows), found.at)
        spacing = {"borderpad": 0, "borderaxespad": 0, "handletextpad": 0, "columnspacing": 1, "fontsize": 5.5}
        add_legend(axes, loc="lower left", bbox_to_anchor=(0, 0.98), ncol=len(found.priorities), **spacing)
        for label in axes.get_legend().get_texts():
            label.set_fontsize(5.5)
        said = f"{counted(len(rows), 'feature')} here, the deepest {found.depth[rows].max():.0f}%"
    axes.text(1, 1, said, transform=axes.transAxes, ha="right", va="bottom", **text_style(5.5))


def _number_digs(axes: Any, found: MetalLoss, digs: Array, x: Array) -> None:
    """Ranks to the right of their points, or else to the left. One that finds no room is left out."""
    taken: list[Array] = []
    for row in digs[np.argsort(found.rank[digs])].tolist():
        point = (x[row], min(found.depth[row], 100))
        place = axes.transData.transform(point) / axes.figure.dpi * _INCH_MM
        for side, align in ((1, "left"), (-1, "right")):
            label = place + (2.4 * side, 0)
            if all(np.abs(label - other).max() > 2.4 for other in taken):
                taken.append(label)
                style = {"ha": align, "va": "center", **text_style(6)}
                axes.annotate(f"{found.rank[row]:.0f}", point, (4 * side, 0), textcoords="offset points", **style)
                break


def depth_chart(pack: Pack, size: tuple[float, float]) -> tuple[Figure, str]:
    """Every cluster's depth against its length, with the limits of the commonest pipe; and the caption."""
    found, (unit, mm), picture = pack.metal_loss, _size_unit(pack), new_figure(*size)
    length = np.maximum(np.nan_to_num(found.column("cluster_mm")), 1) / mm
    low, high = min(length.min() / 1.3, 10 / mm), max(length.max() * 1.3, 1000 / mm)
    axes = new_axes(picture, 14, 11, 52, 2)
    axes.set(xscale="log", xlim=(low, high), ylim=(0, 103))
    powers_of_ten(axes.xaxis)
    axes.set_xlabel(f"Length along the pipe ({unit})", **text_style())
    axes.set_ylabel("Depth (% of the wall)", **text_style())
    _draw_points(axes, found, found.digs, length)
    _number_digs(axes, found, found.due(found.digs)[:_NUMBERED], length)
    caption = "Metal loss as measured; features that interact are one point, and numbers are ranks in the dig list. "
    settings = Settings.of({"steps": pack.inspection_steps}, ("inspection",))
    options = settings and settings.options(InspectionOptions)
    if options and options.burst_method in BURST_METHODS:
        along = np.geomspace(low, high, 400)
        limits = found.limits(options.burst_method, options.design_factor, along * mm)
        safe = f"Repair factor of 1\n(design factor {options.design_factor:g})"
        axes.plot(along, limits.safe, "--", color=INK, linewidth=0.9, zorder=4, label=safe)
        axes.plot(
            along, limits.failing, color=INK, linewidth=1.1, zorder=4, label="Bursts at the pressure,\nor is 80% deep"
        )
        caption += f"The limits are by {options.burst_method}, for {_pipe_in_words(pack)}."
    else:
        caption += "There is no limit curve: the layer has lost the run record that names its method."
    add_legend(axes)
    return picture, caption


def _pipe_in_words(pack: Pack) -> str:
    found, (unit, mm), (pressure, per_bar) = pack.metal_loss, _size_unit(pack), _pressure_unit(pack)
    shell, digs = found.commonest_pipe
    diameter, wall, steel, megapascals = (float(values[0]) for values in shell)
    strength = f"{steel:.0f} MPa" if unit == "mm" else f"{steel / _KSI_MPA:.0f} ksi"
    pipe = (
        f"{diameter / mm:.4g} {unit} with a wall of {wall / mm:.3g} {unit} and a yield stress of {strength}, "
        f"at {10 * megapascals * per_bar:,.4g} {pressure}"
    )
    if len(digs) == len(found.digs):
        return f"pipe of {pipe}"
    return f"the commonest pipe: {pipe}. They hold only for its {len(digs):,} of the {len(found.digs):,} points"


def dig_table(pack: Pack, digs: Array) -> TextTable:
    """Some digs. What a repair saves is a range where the people are not all known."""
    found, units, (unit, mm), (pressure, per_bar) = pack.metal_loss, pack.units, _size_unit(pack), _pressure_unit(pack)
    first = found.layer.take(digs)
    shown = MetalLoss(first)

    def numbers(name: str, shape: str, factor: float = 1) -> list[str]:
        return ["–" if np.isnan(value) else format(value * factor, shape) for value in shown.column(name)]

    failures = found.of_digs("leak_yr", digs) + found.of_digs("rupture_yr", digs)
    columns = [
        (("Rank", 0.75, True), numbers("dig_rank", ",.0f")),
        (("Repair", 1.2, False), first.labels("repair").tolist()),
        (("Route", 1.3, False), shown.routes.tolist()),
        ((f"At ({units.long})", 0.8, True), numbers("at_m", ",.3f", 1 / units.long_m)),
        ((f"Odometer ({units.short})", 1.15, True), numbers("odometer_m", ",.1f", 1 / units.short_m)),
        (("Weld", 0.8, False), first.labels("weld", "–").tolist()),
        (("Depth (%)", 0.85, True), numbers("depth_pct", ".0f")),
        ((f"Length ({unit})", 1, True), numbers("cluster_mm", ",.0f" if unit == "mm" else ",.1f", 1 / mm)),
        ((f"Burst ({pressure})", 0.9, True), numbers("burst_bar", ",.0f", per_bar)),
        (("Repair factor", 1.05, True), numbers("erf", ".2f")),
        (("Years left", 0.85, True), numbers("years_left", ",.1f")),
        (("Failures a year", 1.15, True), [_slight(value) for value in failures]),
    ]
    if found.layer.find("saved_hi"):
        saved = zip(found.of_digs("saved_yr", digs), found.of_digs("saved_hi", digs))
        columns.append((("Lives saved a year", 1.5, True), [_saving(known, most) for known, most in saved]))
    part = f": the first {MOST_DIGS} of {len(found.digs):,} places" if len(found.digs) > MOST_DIGS else ""
    part += f" and {len(digs) - MOST_DIGS} more with a priority" if len(digs) > MOST_DIGS else ""
    rows = [list(row) for row in zip(*(cells for _, cells in columns))]
    return TextTable(f"Dig list{part}", [heading for heading, _ in columns], rows)


def _slight(value: float) -> str:
    return "unknown" if np.isnan(value) else "under 1e-12" if 0 < value < 1e-12 else figure(value)


def _saving(known: float, most: float) -> str:
    if np.isnan(most) or most < 1e-12 or most <= 1.01 * known:
        return _slight(most)
    return f"{figure(np.nan_to_num(known))} to {figure(most)}"


def _dig_note(found: MetalLoss, listed: Array) -> str:
    by = "the lives that the repair saves" if found.layer.find("saved_hi") else "the chance of failure, not by risk"
    rest = "; ".join(f"{name} {count:,}" for name, count in found.counts(np.setdiff1d(found.digs, listed)).items())
    return (
        (f"Not in the dig list, by priority: {rest}. " if rest else "")
        + f"Repairs of the first priority lead, and the order then goes by {by}. A low rank does not put off a repair "
        "that has a priority. Past a depth of 80% there is no burst pressure. Dents and cracks are not assessed."
    )


def add_inspection_pages(flow: Flow, pack: Pack) -> None:
    """The section on the inspection, if the pack has one."""
    if "inspection" not in pack.layers:
        return
    flow.start("In-line inspection")
    if not len(pack.metal_loss.layer):
        flow.note("The inspection lists no metal loss.", bold=False)
        return
    flow.picture(lambda size: depth_chart(pack, size), 100, 70)
    digs = pack.metal_loss.listed(MOST_DIGS)
    flow.note(_dig_note(pack.metal_loss, digs), bold=False)
    flow.table(dig_table(pack, digs))
