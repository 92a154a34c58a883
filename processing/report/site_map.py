"""The map of a site's report: the site, the pipe and the zones, in ground metres with north up."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from shapely.geometry.polygon import orient

from ...core.base.arrays import Array
from ...core.planning.advice import per_year
from ...core.planning.land_use import LandUse
from ...core.planning.site_sheet import SiteMap
from ..styles.plain import BLUE, UNKNOWN_RISK
from ..styles.sites import ZONE_COLOURS
from ..styles.symbols import INK, NO_DATA, RAMP
from .charts import add_legend, text_style

_TREATED = "#35b6e8"


def draw_map(axes: Any, drawn: SiteMap, land_use: LandUse) -> None:
    """Fill square axes, and put the legend below them."""
    half = drawn.axis[-1]
    axes.set(xlim=(-half, half), ylim=(-half, half), xticks=[], yticks=[], autoscale_on=False)
    axes.set_title("The site and the zones of individual risk", loc="left", **text_style(9))
    for spine in axes.spines.values():
        spine.set_visible(True)
    _draw_zones(axes, drawn, land_use)
    if drawn.unknown.area:
        _draw_area(axes, drawn.unknown, UNKNOWN_RISK, fill=False, edgecolor=NO_DATA, hatch="///", zorder=1.5)
    _draw_site(axes, drawn.site)
    _draw_lines(axes, drawn.pipes, "Pipe", color=INK, linewidth=1.4, zorder=4)
    _draw_lines(axes, drawn.treated, "Measure", color=_TREATED, linewidth=5, zorder=3)
    _draw_scale_and_north(axes, half)
    add_legend(axes, bbox_to_anchor=(-0.02, -0.01), ncol=2, fontsize=7.5)


def _draw_zones(axes: Any, drawn: SiteMap, land_use: LandUse) -> None:
    """Risk falls steeply, so its logarithm is interpolated."""
    rising = sorted(land_use.levels, key=land_use.levels.__getitem__)
    levels = np.array([land_use.levels[zone] for zone in rising])
    if drawn.risk.max() >= levels[0]:
        values, colours = np.log(np.maximum(drawn.risk, levels[0] * 1e-4)), [ZONE_COLOURS[zone] for zone in rising]
        axes.contourf(drawn.axis, drawn.axis, values, [*np.log(levels), 99], colors=colours)
    absent = "none known" if drawn.unknown.area else "none here"
    for zone, level in land_use.levels.items():
        words = f"from {per_year(level)} a year" if drawn.risk.max() >= level else absent
        axes.fill([], [], color=ZONE_COLOURS[zone], label=f"{zone.capitalize()}: {words}")


def _draw_site(axes: Any, site: shapely.Geometry) -> None:
    if not site.area:
        axes.plot(*shapely.get_coordinates(site).T, "s", color=BLUE, markeredgecolor="white", label="Site", zorder=5)
        return
    _draw_area(axes, site, "Site", facecolor=f"{BLUE}99", edgecolor=RAMP[4], zorder=2)


def _draw_area(axes: Any, area: shapely.Geometry, label: str, **look: Any) -> None:
    polygons = [orient(part) for part in shapely.get_parts(area) if part.geom_type == "Polygon"]
    rings = [Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(polygons)]
    axes.add_patch(PathPatch(Path.make_compound_path(*rings), label=label, **look))


def _draw_lines(axes: Any, lines: Array, label: str, **look: Any) -> None:
    if len(lines):
        paths = [shapely.get_coordinates(line) for line in lines]
        axes.add_collection(LineCollection(paths, label=label, capstyle="round", **look), autolim=False)


def _draw_scale_and_north(axes: Any, half: float) -> None:
    power = 10 ** np.floor(np.log10(half / 2))
    length = max(step * power for step in (1, 2, 5) if step * power <= half / 2)
    left, bottom = -0.92 * half, -0.92 * half
    backed = {"ha": "center", "zorder": 6, "bbox": {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}}
    axes.plot([left, left + length], [bottom, bottom], color=INK, linewidth=2.5, solid_capstyle="butt", zorder=6)
    axes.text(left + length / 2, bottom + 0.04 * half, f"{length:,.0f} m", **backed, **text_style())
    arrow = {"arrowstyle": "-|>", "color": INK}
    axes.annotate("N", (0.93, 0.98), (0.93, 0.85), "axes fraction", arrowprops=arrow, **backed, **text_style(9))
