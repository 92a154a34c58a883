"""What the spills of a liquid line have shown."""

from __future__ import annotations

import numpy as np

from ...route.spill_rows import places
from ..spill_review import SpillReview, duration, stretches, volume
from .review import Review, counted


def spills(review: Review) -> list[str]:
    """The worst spill, what could be reached, and how much is unknown."""
    if (found := SpillReview.of(review.scored, review.layers)) is None:
        return []
    units, spilled = review.units, found.column("spill_m3")
    worst = np.nanmax(spilled)
    (route, start, end), *others = stretches(*(each[spilled > worst - 0.5] for each in places(found.spill)))
    where = f"route {route} from {units.far(start)} to {units.far(end)} {units.long}{' and elsewhere' * bool(others)}"
    sentences = [f"The worst is {volume(units, worst)}, on {where}."]
    if found.harmful.any():
        length, receptors = units.length(found.metres(found.harmful)), found.receptors()
        what = counted(len(receptors), "receptor") if receptors else "a receptor"
        first = f", the first {_when(receptors[0].hours)}" if receptors else ""
        sentences.append(f"Spills from {length} could affect {what}{first}.")
    elif found.sought:
        sentences.append("None is seen to reach a receptor that was given.")
    else:
        sentences.append("What they could affect is unknown.")
    if found.lost.any():
        sentences.append(f"From {units.length(found.metres(found.lost))} a path is lost, so more may be affected.")
    if rest := found.metres_not_followed:
        sentences.append(f"None was followed from {units.length(rest)}.")
    return sentences


def _when(hours: float) -> str:
    return f"in {duration(hours)}" if hours else duration(hours)
