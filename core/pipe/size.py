"""The size of the pipe on every row."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..base import limits
from ..base.arrays import Array, distinct_rows
from ..base.errors import InputError
from ..base.options import PipeOptions
from ..data.issues import Issues
from ..data.layer import Layer, label_of
from ..reading.headings import split_unit
from ..reading.numbers import DIAMETER_UNITS, PRESSURE_UNITS, parse_quantity, read_column
from .products import NO_PRODUCT, listed, product_names, read_products


@dataclass(frozen=True)
class Pipe:
    """Diameter in mm and pressure in Pa, NaN where unknown; a hazard distance in metres overrides them."""

    diameter: Array
    pressure: Array
    hazard_distance: float | None = None
    #: In a mixed network: an index in `PRODUCTS`, or `NO_PRODUCT`.
    product: Array | None = None

    def products(self) -> Array:
        """`product`, which the model of a mixed network cannot do without."""
        if self.product is None:
            raise InputError("The model is for a mixed network. Choose the PRODUCT_FIELD.")
        return self.product

    @property
    def known(self) -> Array:
        """Where the product is known."""
        return np.ones(len(self.diameter), bool) if self.product is None else self.product != NO_PRODUCT

    def take(self, rows: Array) -> Pipe:
        """The given rows."""
        product = None if self.product is None else self.product[rows]
        return replace(self, diameter=self.diameter[rows], pressure=self.pressure[rows], product=product)

    def distinct(self) -> tuple[Pipe, Array]:
        """The distinct products and sizes, and which of them each row has."""
        product = [] if self.product is None else [self.product]
        first, index = distinct_rows(*product, np.nan_to_num(self.diameter), np.nan_to_num(self.pressure))
        return self.take(first), index


@dataclass(frozen=True)
class _Quantity:
    name: str
    units: Mapping[str, float]
    choices: tuple[str, ...]
    #: What transmission lines have, in the base unit.
    usual: tuple[float, float]


_DIAMETER = _Quantity("diameter", DIAMETER_UNITS, ("mm", "inch", "m"), (60, 2100))
_PRESSURE = _Quantity("pressure", PRESSURE_UNITS, ("bar", "psi", "MPa", "kPa"), (10e5, 260e5))


def read_pipe(layer: Layer, options: PipeOptions, issues: Issues) -> Pipe:
    """Sizes from fields, with the fixed values as the fallback. Unknown and suspect ones are listed.

    The pipe that results is stated among the assumptions, so that every log and run record has it.
    """
    hazard = options.hazard_distance or None
    if hazard is not None and not 0 < hazard <= limits.DISTANCE_M / 2:
        raise InputError(f"The hazard distance must be above 0 and within the limit of {limits.DISTANCE_M // 2:,} m.")
    diameter, of_diameter = _read(
        layer, _DIAMETER, options.diameter_field, options.diameter, options.diameter_unit, issues
    )
    pressure, of_pressure = _read(
        layer, _PRESSURE, options.pressure_field, options.pressure, options.pressure_unit, issues
    )
    of_hazard = f"; hazard distance {hazard:g} m (fixed value)" if hazard else ""
    product, carried = read_products(layer, options), options.product
    if product is not None:
        names = product_names(np.unique(product[product != NO_PRODUCT])).tolist()
        carried = f'{listed(names) or "no known product"} (field "{options.product_field}")'
    issues.assume(f"The pipe carries {carried}; {of_diameter}; {of_pressure}{of_hazard}.")
    return Pipe(diameter, pressure, hazard, product)


def _read(
    layer: Layer, quantity: _Quantity, field: str | None, fixed: float | None, unit: str, issues: Issues
) -> tuple[Array, str]:
    """A size on every row, and in words what it is and where it comes from."""
    if unit.casefold() not in quantity.units:
        raise InputError(f'"{unit}" is not a unit of {quantity.name}. Use one of: {", ".join(quantity.choices)}.')
    scale, fallback = quantity.units[unit.casefold()], np.nan
    if fixed:
        if not 0 < fixed < 1e9:
            raise InputError(f"The {quantity.name} must be above 0, not {fixed:g}.")
        fallback = fixed * scale
        if doubt := _doubt(quantity, fallback, unit):
            issues.add("suspect unit", doubt, layer, name=quantity.name.upper())
    if not field:
        stated = f"{fixed:g} {unit} (fixed value)" if fixed else "not given"
        return np.full(len(layer), fallback), f"{quantity.name} {stated}"

    reasons: dict[int, str] = {}
    own = _unit_of_field(layer, quantity, field, unit, issues)
    values = read_column(layer, field, lambda value: parse_quantity(value, quantity.units, own), reasons.__setitem__)
    unknown = ~(values > 0)
    features = layer["src_fid"] if layer.find("src_fid") and layer["src_fid"].dtype != object else layer.feature_ids
    first = np.zeros(len(layer), bool)
    first[np.unique(features, return_index=True)[1]] = True
    first[1:] |= np.nan_to_num(values[1:]) != np.nan_to_num(values[:-1])
    outcome = f"{fixed:g} {unit} was used" if fixed else f"No fixed {quantity.name} is given to fall back on"
    column = layer[field]
    for row in np.flatnonzero(first & unknown).tolist():
        written = label_of(column[row])
        reason = reasons.get(row) or (f'"{written}" is no {quantity.name}' if written else "it is empty")
        issues.add(
            f"unknown {quantity.name}", f"The {quantity.name} is unknown: {reason}. {outcome}.", layer, row, field
        )
    for row in np.flatnonzero(
        first & ~unknown & ((values < quantity.usual[0]) | (values > quantity.usual[1]))
    ).tolist():
        issues.add("suspect unit", _doubt(quantity, values[row], own), layer, row, field)
    stated = f'{_span(values[~unknown] / quantity.units[own.casefold()], own)} (field "{field}")'
    if unknown.any():
        stated += f", and {fixed:g} {unit} (fixed value) where the field has none" if fixed else ", with gaps"
    return np.where(unknown, fallback, values), f"{quantity.name} {stated}"


def _unit_of_field(layer: Layer, quantity: _Quantity, field: str, chosen: str, issues: Issues) -> str:
    """The unit that ends a field's name, or else the chosen one.

    A name can mislead, as a shapefile cuts diameter_mm to diameter_m. It is not followed to sizes that no pipe has.
    """
    named = split_unit(layer.require(field), quantity.units)[1] or ""
    if named in ("", "dn", "pn") or quantity.units[named] == quantity.units[chosen.casefold()]:
        return chosen
    values = read_column(layer, field, lambda value: parse_quantity(value, quantity.units, named), lambda *_: None)
    sizes, (low, high) = values[values > 0], quantity.usual
    if len(sizes) and not low / 10 <= np.median(sizes) <= 1.5 * high:
        message = f"Its name says {named}, which its values do not fit. They were read in {chosen}."
        issues.add("suspect unit", message, layer, name=field)
        return chosen
    named = next((choice for choice in quantity.choices if choice.casefold() == named), named)
    issues.add("unit from name", f"It was read in {named}, as its name says, and not in {chosen}.", layer, name=field)
    return named


def _span(values: Array, unit: str) -> str:
    """One value, or the range of several."""
    if not len(values):
        return "unknown"
    low, high = f"{values.min():g}", f"{values.max():g}"
    return f"{low} {unit}" if low == high else f"{low} to {high} {unit}"


def _doubt(quantity: _Quantity, value: float, unit: str) -> str:
    """A warning for a size that would be ordinary in another unit."""
    low, high = quantity.usual
    if low <= value <= high:
        return ""
    number = value / quantity.units[unit.casefold()]
    likely = [other for other in quantity.choices if low <= number * quantity.units[other.casefold()] <= high]
    hint = f"Is it in {likely[0]}?" if likely else "Check it."
    return f"A {quantity.name} of {number:g} {unit} is unusual for a transmission line, and was used as it is. {hint}"
