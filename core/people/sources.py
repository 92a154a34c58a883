"""The population and the features that a run is given."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.errors import InputError
from ..base.options import OccupancyOptions
from ..base.progress import Progress
from ..data.issues import Issues
from ..data.layer import Layer
from ..geo.lines import Lines
from ..reading.features import Features
from ..reading.rasters import Raster
from .counts import no_area, read_counts, without_markers
from .districts import CensusDistricts, Districts, GridDistricts
from .housing import in_buildings
from .lattice import cells_of
from .places import Places
from .points import POINTS_COVER_M, PointPopulation
from .polygons import PolygonPopulation
from .population import Combined, Population
from .raster import RasterPopulation
from .sites import Sites
from .survey import list_assumed_stretches

#: A layer is read this far beyond the zones, to tell a hole in it from its end.
_AROUND_HOLES_M = 20_000.0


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
    occupancy: OccupancyOptions = OccupancyOptions()

    def __post_init__(self) -> None:
        how = self.occupancy
        if how.people_in_buildings and self.buildings is None:
            raise InputError(
                "People are to be placed in buildings, but no buildings are given. "
                "Choose a buildings layer, or turn that option off."
            )
        if how.site_people_field and self.sites is None:
            raise InputError("A field of head counts is given, but no sites. Choose a sites layer, or clear the field.")
        if how.site_hours_field and not how.site_people_field:
            raise InputError("The sites have a field of hours, but none of head counts. Choose that field too.")

    @property
    def placed(self) -> bool:
        """Whether buildings or sites take part in the population."""
        return self.occupancy.people_in_buildings or bool(self.occupancy.site_people_field)

    @property
    def given(self) -> bool:
        """Whether there is anything to count."""
        return any(part is not None for part in (self.source, self.buildings, self.sites))

    def population(self, lines: Lines, reach: float, issues: Issues, progress: Progress) -> Population:
        """The population near some lines, with the people of sites by their share of the time."""
        residents, sites = self.residents(lines, reach, issues, progress), self.at_sites(lines, reach, issues, progress)
        return residents if sites is None else Combined(residents, *sites.on_average())

    def at_sites(self, lines: Lines, reach: float, issues: Issues, progress: Progress) -> Sites | None:
        """The sites near some lines, if they have head counts."""
        if self.sites is None or not self.occupancy.site_people_field:
            return None
        features = Features(self.sites, lines, reach, issues, progress.part(1, 1))
        return Sites(features, self.occupancy.site_people_field, self.occupancy.site_hours_field, issues)

    def residents(self, lines: Lines, reach: float, issues: Issues, progress: Progress) -> Population:
        """The people near some lines who are always there."""
        if self.source is None:
            raise InputError("No population is given. Choose a population raster, or a population layer and its field.")
        if isinstance(self.source, Raster):
            base: Population = RasterPopulation(self.source, lines, issues, self.density, self.nodata_is_empty)
        else:
            base = self._from_layer(self.source, lines, reach, issues, progress)
        if self.nodata_is_empty:
            issues.assume("Nodata inside the population's outline is read as uninhabited.")
            list_assumed_stretches(base, lines, issues, progress.part(1, 1))
        if self.occupancy.people_in_buildings and self.buildings is not None:
            base = self._housed(base, self.buildings, lines, reach, issues, progress)
        if self.development is None:
            return base
        issues.assume(f'The people of the proposed development "{self.development.name}" are added to the population.')
        name = people_field(self.development, self.development_field)
        counts = read_counts(Features(self.development, lines, reach, issues, progress), name, issues, False)
        if counts.features.dimension == 0:
            return Combined(base, PointPopulation(counts, None, issues, False))
        return Combined(base, PolygonPopulation(counts, issues, False, False, census=False, progress=progress))

    def _housed(
        self, base: Population, buildings: Layer, lines: Lines, reach: float, issues: Issues, progress: Progress
    ) -> Population:
        """A population in its buildings. Points that are no grid have no ground to share."""
        if isinstance(base, RasterPopulation):
            districts: Districts = GridDistricts(base, lines)
        elif isinstance(base, PolygonPopulation):
            districts = CensusDistricts(base, lines, reach)
        else:
            message = "Its people stay at their points. To place them in buildings, give a grid or census areas."
            issues.add("not in buildings", message, base.name, at=(lines.lon[0], lines.lat[0]))
            return base
        return in_buildings(districts, buildings, self.occupancy, lines, reach, issues, progress)

    def _from_layer(self, layer: Layer, lines: Lines, reach: float, issues: Issues, progress: Progress) -> Population:
        """Census polygons, the cells of a grid of points, or points as they are."""
        name = people_field(layer, self.field)
        beyond = _AROUND_HOLES_M if self.nodata_is_empty else POINTS_COVER_M
        features = Features(layer, lines, reach + beyond, issues, progress)
        counts = without_markers(read_counts(features, name, issues, self.density), issues)
        if features.dimension == 2:
            return PolygonPopulation(counts, issues, self.density, self.nodata_is_empty, True, progress.part(1, 1))
        places = Places(counts)
        if cells := cells_of(places, issues):
            grid = RasterPopulation(cells, lines, issues, self.density, self.nodata_is_empty)
            grid.extent = features.extent
            return grid
        if self.density and features.extent:
            raise no_area(layer)
        return PointPopulation(counts, places, issues, self.nodata_is_empty)


def people_field(layer: Layer, name: str | None) -> str:
    """The name of a layer's field of people, which must be given."""
    if not name:
        raise InputError(f'Layer "{layer.name}" needs the field that holds its people. Choose the population field.')
    return name
