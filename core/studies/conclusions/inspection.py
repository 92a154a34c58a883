"""What an in-line inspection found, and which repairs cannot wait."""

from __future__ import annotations

import numpy as np

from ...likelihood.inspected import CREDIT
from ..metal_loss import MetalLoss
from .review import Review, counted


def repairs(review: Review) -> tuple[list[str], bool]:
    """The sentences, and whether any repair has the first priority."""
    if "inspection" not in review.layers:
        return [], False
    found, units = MetalLoss(review.layers["inspection"]), review.units
    if not len(found.layer):
        return ["The inspection lists no metal loss. Dents and cracks are not assessed."], False
    urgent = found.digs[found.urgency[found.digs] == 1]
    sentences = ["No metal loss has the first repair priority."]
    if len(urgent):
        name, worst = found.priorities[1], urgent[found.depth[urgent].argmax()]
        need = (
            "Immediate repair is needed" if name == "immediate" else f'Repair of the first priority, "{name}", is due'
        )
        sentences = [
            f"{need} at {counted(len(urgent), 'place')}; the deepest loss there is {found.depth[worst]:.0f}% of the "
            f"wall, on route {found.routes[worst]} at {units.far(found.at[worst])} {units.long}."
        ]
    others = found.counts(found.digs[found.urgency[found.digs] > 1])
    if others:
        listed = "; ".join(f"{name} {count:,}" for name, count in others.items())
        sentences.append(f"{'Other places' if len(urgent) else 'Places'} with metal loss, by priority: {listed}.")
    carried = review.scored.labels("route_id")[~np.isnan(review.column(CREDIT))]
    if review.model.method_name != "qra" or not set(found.routes) & set(carried):
        sentences.append("The risk scores do not include this metal loss.")
    return sentences, bool(len(urgent))
