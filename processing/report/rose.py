"""The wind rose of a run with clouds."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure

from ...core.consequence.weather import SECTORS, Weather
from .charts import add_legend, new_figure, text_style

_COLOURS = dict(zip("ABCDEF", ("#b35806", "#f1a340", "#fee0b6", "#b8bec6", "#998ec3", "#542788")))
_WORDS = dict(zip("ABCDEF", ("very unstable", "unstable", "slightly unstable", "neutral", "slightly stable", "stable")))
_LEGEND_MM, _MPH = 60.0, 0.44704


def wind_rose(weather: Weather, size: tuple[float, float], mph: bool = False) -> tuple[Figure, str]:
    """A rose for the day and one for the night, on one scale, and their caption."""
    picture, angles = new_figure(*size), np.arange(SECTORS) * 2 * np.pi / SECTORS
    periods = {
        name: [one.night == night for one in weather.classes] for name, night in (("Day", False), ("Night", True))
    }
    longest = 100 * max(weather.share[own].sum(axis=0).max() for own in periods.values())
    slot = size[0] / 2
    side = min(slot - _LEGEND_MM - 14, size[1] - 20)
    for place, (period, own) in enumerate(periods.items()):
        box = ((place * slot + 7) / size[0], 1 - (side + 13) / size[1], side / size[0], side / size[1])
        axes = picture.add_axes(box, projection="polar")
        axes.set(theta_zero_location="N", theta_direction=-1, ylim=(0, 1.05 * longest), axisbelow=True)
        inner, shown = np.zeros(SECTORS), ""
        for number in np.flatnonzero(own):
            one, share = weather.classes[number], 100 * weather.share[number]
            speed = f"{one.speed / _MPH:.1f} mph" if mph else f"{one.speed:g} m/s"
            label = f"{one.stability} {speed}, {_WORDS[one.stability]}: {share.sum():.0f} %"
            look = {
                "color": _COLOURS[one.stability],
                "alpha": 1 if one.stability not in shown else 0.6,
                "edgecolor": "white",
            }
            axes.bar(angles, share, 0.9 * angles[1], inner, linewidth=0.4, label=label, **look)
            inner, shown = inner + share, shown + one.stability
        axes.set_xticks(angles[:: SECTORS // 4])
        axes.set_xticklabels(list("NESW"), **text_style())
        rings = [ring for ring in axes.get_yticks() if 0 < ring <= longest][1::2]
        axes.set_yticks(rings)
        axes.set_yticklabels([f"{ring:g} %" for ring in rings], **text_style(6))
        axes.set_rlabel_position(285)
        axes.tick_params(pad=0)
        axes.grid(color="#d5d8dc", linewidth=0.5)
        axes.spines["polar"].set(color="#777777", linewidth=0.6)
        axes.set_title(f"{period}: {inner.sum():.0f} % of the time", weight="bold", **text_style(8))
        if any(own):
            add_legend(axes, bbox_to_anchor=(1.08, 1))
    caption = f'The weather is "{weather.name}". Bars point to where the wind comes from. Clouds assume flat ground.'
    return picture, caption
