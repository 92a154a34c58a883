"""Parameters that `whatif` and `prioritise` share."""

from __future__ import annotations

from ...core.base.measure_options import WorthOptions
from ..parameters import LINES, Parameters


def scored_segments(form: Parameters) -> None:
    help_ = 'The output of "Assess" or "Score" by qra. The pipe, the model and the people come from its run record.'
    form.source("INPUT", "Scored segments", help_, LINES, optional=False)


def worth(form: Parameters) -> None:
    """What a life saved is worth."""
    help_ = "In the currency of your costs. The default is US DOT's, in dollars of 2023."
    form.number("LIFE_VALUE", "Value of a life", help_, WorthOptions.life_value)
    help_ = "A cost above this many times the value of the lives saved is grossly disproportionate. Unchecked default."
    more = form.advanced
    more.number("DISPROPORTION", "Disproportion factor", help_, WorthOptions.disproportion)
    more.number(
        "HORIZON", "Horizon (years)", "How long a measure saves lives. Unchecked default.", WorthOptions.horizon
    )
    help_ = "Lives saved later count for less by this rate. Unchecked default."
    more.number("DISCOUNT_RATE", "Discount rate (% a year)", help_, WorthOptions.discount_rate)
