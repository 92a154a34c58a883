"""The pipe at each feature. An unknown wall or steel is the weakest that could have been laid, not the typical one."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array
from ..base.errors import InputError
from ..data.issues import Issues
from ..methods.base import Inputs
from ..pipe.attributes import Attributes
from .burst import Shell
from .listing import Listing
from .rules import RepairRules

#: What an unknown wall may be at most, when a depth without a unit is judged.
_THICKEST_MM = 30.0
_WALLS_AGREE = 0.1


def shell_at(
    listing: Listing,
    rows: Array,
    inputs: Inputs,
    attributes: Attributes,
    design_factor: float,
    rules: RepairRules,
    issues: Issues,
) -> tuple[Shell, Array]:
    """The pipe at features that lie on some rows of the routes, and their depths as shares of its wall."""
    diameter, pressure = inputs.pipe.diameter[rows], inputs.pipe.pressure[rows] / 1e6
    for name, values in (("diameter", diameter), ("pressure", pressure)):
        if np.isnan(values).any():
            raise InputError(
                f"{inputs.layer.where(rows[np.isnan(values).argmax()])}: a burst pressure needs the {name}. "
                f"Give {name.upper()}, or fill in {name.upper()}_FIELD."
            )
    of_pipe, steel = attributes.wall_mm[rows], attributes.steel[rows]
    wall = np.where(np.isnan(listing.wall), of_pipe, listing.wall)
    no_wall, no_steel = np.isnan(wall), np.isnan(steel)
    # Barlow's formula gives the product of the wall and the yield stress that the pressure calls for.
    needed = pressure * diameter / (2 * design_factor)
    steel = np.where(no_steel, np.where(no_wall, rules.strongest, needed / wall), steel)
    steel = np.where(no_steel, np.clip(steel, rules.weakest, rules.strongest), steel)
    wall = np.where(no_wall, needed / steel, wall)

    def add(kind: str, which: Array, values: Array, message: str) -> None:
        if which.any():
            low, high = (f"{figure:.3g}" for figure in (values[which].min(), values[which].max()))
            text = message.format(f"{which.sum():,} of the features", low if low == high else f"{low} to {high}")
            issues.add(kind, text, listing.table, listing.rows[which.argmax()])

    least = f"the least that holds the pressure at a design factor of {design_factor:g}"
    add(
        "wall assumed", no_wall, wall, f"The wall is unknown at {{}}. It is taken as {{}} mm, {least}. Give WALL_FIELD."
    )
    add(
        "steel assumed", no_steel, steel, f"The steel is unknown at {{}}. It is taken as {{}} MPa, {least}. Give STEEL."
    )
    differs = np.abs(listing.wall - of_pipe) > _WALLS_AGREE * of_pipe
    add("other wall", differs, wall, "At {}, the listing's wall of {} mm is not the route's, and was used. Check both.")
    return Shell(diameter, wall, steel, pressure), listing.depths(wall, np.where(no_wall, _THICKEST_MM, wall))
