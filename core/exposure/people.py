"""The population and the features that a run is given."""

from __future__ import annotations

from dataclasses import dataclass

from ..errors import InputError
from ..inputs.features import Features
from ..inputs.rasters import Raster
from ..issues import Issues
from ..layer import Layer
from ..progress import Progress
from ..route.lines import Lines
from .population import Combined, Population
from .raster import RasterPopulation
from .vector import POINTS_COVER_M, VectorPopulation


@dataclass(frozen=True)
class People:
    """A raster or a layer of people, with its field; `density` says that it holds people per km²."""

    source: Raster | Layer | None = None
    field: str | None = None
    density: bool = False
    nodata_is_empty: bool = False
    buildings: Layer | None = None
    sites: Layer | None = None
    development: Layer | None = None
    development_field: str | None = None

    @property
    def given(self) -> bool:
        """Whether there is anything to count."""
        return any(part is not None for part in (self.source, self.buildings, self.sites))

    def population(self, lines: Lines, reach: float, issues: Issues, progress: Progress) -> Population:
        """The population near some lines."""

        def vector(layer: Layer, name: str | None, density: bool, nodata_is_empty: bool) -> Population:
            name = people_field(layer, name)
            features = Features(layer, lines, max(reach, POINTS_COVER_M), issues, progress)
            return VectorPopulation(features, name, issues, density, nodata_is_empty)

        if self.source is None:
            raise InputError("No population is given. Choose a population raster, or a population layer and its field.")
        if isinstance(self.source, Raster):
            base: Population = RasterPopulation(self.source, lines, issues, self.density, self.nodata_is_empty)
        else:
            base = vector(self.source, self.field, self.density, self.nodata_is_empty)
        if self.nodata_is_empty:
            issues.assume("Nodata in the population is read as uninhabited.")
        if self.development is None:
            return base
        issues.assume(f'The people of the proposed development "{self.development.name}" are added to the population.')
        return Combined(base, vector(self.development, self.development_field, False, True))


def people_field(layer: Layer, name: str | None) -> str:
    """The name of a layer's field of people, which must be given."""
    if not name:
        raise InputError(f'Layer "{layer.name}" needs the field that holds its people. Choose the population field.')
    return name
