"""The chart of risk removed against money spent."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from ...core.base.measure_options import WorthOptions
from ...core.base.wording import figure as in_figures
from ...core.data.layer import Layer
from ...core.studies.measures.spending import CURVE_BUDGETS
from ...core.studies.measures.worth import Worth
from ..styles.plain import BLUE
from ..styles.symbols import INK, NO_DATA, RAMP
from .charts import add_legend, new_axes, new_figure, text_style


def spending_chart(curve: Layer, budget: float, values: WorthOptions) -> Figure:
    """The curve up to a few budgets, solid as far as further spending is in proportion."""
    figure = new_figure(200, 115)
    axes = new_axes(figure, 18, 13, 58, 9)
    cost, share, chosen = curve["cost"], curve["saved_part"], curve["chosen"] == 1
    right = max(min(CURVE_BUDGETS * budget, cost[-1]), 1.1 * budget)
    turn = np.flatnonzero((curve["passes"] == "yes") & ~chosen).max(initial=0)
    if chosen[min(turn + 1, len(cost) - 1)] and curve["passes"][chosen][0] == "yes":
        turn += 1
    limit = in_figures(Worth(values).limit)
    if turn:
        label = f"In proportion:\na further life costs\nunder {limit}"
        axes.plot(cost[: turn + 1], share[: turn + 1], color=BLUE, linewidth=1.8, label=label)
    if turn < len(cost) - 1 and cost[turn] < right:
        label = f"Grossly disproportionate:\na further life costs\nover {limit}"
        axes.plot(cost[turn:], share[turn:], "--", color=NO_DATA, linewidth=1.4, label=label)
    axes.axvline(budget, color=INK, linewidth=0.7, linestyle=":", label="Budget")
    label = f"The plan: {share[chosen][0]:.1%} removed,\n{in_figures(curve['saved_yr'][chosen][0])} lives a year"
    axes.plot(cost[chosen], share[chosen], "o", color=RAMP[3], markersize=5, label=label, clip_on=False)
    axes.set(xlim=(0, right), ylim=(0, 1.08 * np.interp(right, cost, share) or 1))
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}" if right >= 100 else "{x:g}"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(color="#d5d8dc", linewidth=0.4)
    axes.set_xlabel("Money spent", **text_style())
    axes.set_ylabel("Expected deaths removed", **text_style())
    axes.set_title("Risk removed for money spent", loc="left", **text_style(8.5))
    add_legend(axes)
    return figure
