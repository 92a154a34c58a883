"""Numbers as the report and the panel write them."""

from __future__ import annotations

from typing import Any

import numpy as np


def figure(value: Any) -> str:
    """A number to three figures, with a power of ten if it is small; a dash for none."""
    if value is None or value != value:
        return "–"
    if value and abs(value) < 0.01:
        return np.format_float_scientific(value, 2, unique=False, exp_digits=1)
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"
