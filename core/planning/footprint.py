"""The footprint of one rupture: where it is, its zones by the chance of death, and the people in them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ..base import limits
from ..base.arrays import Array, objects
from ..base.errors import InputError
from ..base.progress import Progress
from ..consequence.clouds.zones import CloudZones
from ..consequence.effect import Effect, Zones
from ..consequence.vulnerability import Vulnerability
from ..consequence.weather import DEFAULT_WEATHER, Weather
from ..data.issues import Issues
from ..data.layer import Columns, Layer, constant
from ..geo.ground import Plane, ground_steps, to_space
from ..people.falloff import Falloff
from ..people.population import Patch
from ..people.sources import People
from ..pipe.size import Pipe
from ..risk.drift import as_cloud
from ..route.routes import Routes
from .wind import Wind, downwind, longest_class

#: The chances of death outdoors whose zones are drawn, the widest first.
LETHALITIES = (0.01, 0.1, 0.5, 0.99)
#: A point further than this from every line is refused.
FURTHEST_M = 1000.0


@dataclass(frozen=True)
class Place:
    """A place on some routes: its chain and the metres along it, and how far it is from the point that chose it."""

    routes: Routes
    chain: int
    at: float
    away: float

    @classmethod
    def nearest(cls, routes: Routes, lon: float, lat: float) -> Place:
        """The nearest place of the nearest line."""
        lines, point = routes.chains.densified(), to_space(np.array([lon]), np.array([lat]))
        start = lines.xyz[lines.edges]
        step = lines.xyz[lines.edges + 1] - start
        share = np.clip(((point - start) * step).sum(axis=1) / np.maximum((step**2).sum(axis=1), 1e-18), 0, 1)
        best = np.linalg.norm(start + share[:, None] * step - point, axis=1).argmin()
        vertex = lines.edges[best]
        chain = lines.line_of_vertex[vertex]
        at = np.interp(share[best], (0, 1), lines.along[vertex : vertex + 2]) - lines.starts[chain]
        on_lon, on_lat = lines.points(np.array([chain]), np.array([at]))
        away = ground_steps(np.append(on_lon, lon), np.append(on_lat, lat))[0]
        if away > FURTHEST_M:
            raise InputError(
                f'The point is {away:,.0f} m from the nearest line of layer "{routes.layer.name}". '
                f"Pick one within {FURTHEST_M:,.0f} m of a line, and check its CRS and that x comes first."
            )
        return cls(routes, int(chain), float(at), float(away))

    @property
    def _position(self) -> tuple[Array, Array]:
        return np.array([self.chain]), np.array([self.at])

    @property
    def degrees(self) -> tuple[Array, Array]:
        """Its longitude and latitude."""
        return self.routes.chains.points(*self._position)

    @property
    def row(self) -> int:
        """The source feature there."""
        return int(self.routes.run_row[self.routes.run_at(*self._position)[0]])

    @property
    def route_id(self) -> str:
        return str(self.routes.route_ids[self.chain])

    @property
    def chainage(self) -> float:
        return float(self.routes.chainage(*self._position)[0])


class _Round:
    """The harm of a fire, which is alike on all sides."""

    def __init__(self, outdoors: Zones, sheltered: Zones) -> None:
        self._outdoors, self._sheltered = outdoors, sheltered

    def reach(self, lethality: float) -> float:
        return self._outdoors.reach(lethality)[0]

    def outline(self, lethality: float) -> shapely.Polygon:
        return self._outdoors.outline(0, lethality)

    def deaths(self, lethality: float, patch: Patch, progress: Progress) -> float:
        """Of the people in a zone where they are, indoors or out. The release is at the plane's origin."""
        whole, reach = self._sheltered.falloff(0), self.reach(lethality)
        distance = np.append(whole.distance[whole.distance < reach], reach)
        return float(patch.weighed(np.zeros(1), np.zeros(1), Falloff(distance, whole.at(distance)), progress)[0, 0])


class _Drifted:
    """The same for a cloud, in one class of weather and a wind from some degrees."""

    def __init__(self, zones: CloudZones, origin: float) -> None:
        one = longest_class(zones, LETHALITIES[0])
        self._plume, self._origin, self._class = zones.plume(0, one), origin, zones.weather.classes[one]

    @property
    def wind(self) -> str:
        """In words."""
        one = self._class
        time = "night" if one.night else "day"
        return f"a wind of {one.speed:g} m/s from {self._origin:g}°, in class {one.stability} by {time}"

    def reach(self, lethality: float) -> float:
        return self._plume.distance_to(lethality)

    def outline(self, lethality: float) -> shapely.Polygon:
        return downwind(self._plume.outline(lethality), self._origin)

    def deaths(self, lethality: float, patch: Patch, progress: Progress) -> float:
        """Those between two outlines die with the mean of the two chances."""
        levels = np.union1d(np.geomspace(lethality, 0.999, 30), np.linspace(lethality, 0.999, 30))
        levels = levels[[self.reach(level) > 0 for level in levels]]
        chance = (levels + np.append(levels[1:], 1)) / 2
        people = patch.within(objects([self.outline(level) for level in levels])).people
        return float((people * np.diff(chance, prepend=0)).sum() * self._plume.unsheltered)


class Footprint:
    """The zones of one rupture. Of several effects of one kind, the one that reaches furthest is drawn."""

    def __init__(
        self,
        place: Place,
        effects: list[Effect],
        pipe: Pipe,
        death: Vulnerability,
        wind: Wind | None = None,
        weather: Weather = DEFAULT_WEATHER,
    ) -> None:
        self._place, self._plane, wind = place, Plane(to_space(*place.degrees)[0]), wind or Wind()

        def harm_of(effect: Effect) -> _Round | _Drifted:
            zones = effect.zones(pipe, death, wind.choices(weather))
            if cloud := as_cloud(zones):
                return _Drifted(cloud, wind.blowing_from(weather))
            return _Round(effect.zones(pipe, death.outdoors()), zones)

        own = [effect for effect in effects if effect.zones(pipe, death).reach()[0] > 0]
        rising = sorted(((e.KIND, harm_of(e)) for e in own), key=lambda pair: pair[1].reach(LETHALITIES[0]))
        #: The wind of each kind of cloud, in words.
        self.winds = {kind: harm.wind for kind, harm in rising if isinstance(harm, _Drifted)}
        rows = [
            (kind, harm, lethality, reach, harm.outline(lethality))
            for kind, harm in dict(rising).items()
            for lethality in LETHALITIES
            if (reach := harm.reach(lethality)) > 0
        ]
        if not rows:
            raise InputError("No effect of this rupture kills anyone outdoors. Check the pipe and the model.")
        columns = (objects(list(column)) for column in zip(*rows))
        self._kinds, self._harms, self._lethality, self._reach, self._shapes = columns
        if self._reach.max() > limits.DISTANCE_M:
            raise InputError(
                f"A hazard that reaches {self._reach.max():,.0f} m is past the limit of {limits.DISTANCE_M:,} m. "
                "Check the pipe's size, the release rate and their units."
            )

    def layer(self, people: People, issues: Issues, progress: Progress) -> Layer:
        """The zones as polygons, each of which holds those of a higher lethality."""
        place, count = self._place, len(self._shapes)
        columns = {
            "effect": self._kinds,
            "lethality": self._lethality.astype(float),
            "reach_m": self._reach.astype(float),
            **self._people_columns(people, issues, progress),
            "route_id": constant(place.route_id, count),
            "at_m": np.full(count, place.chainage),
        }
        crs = place.routes.crs
        return Layer("Footprint", columns, shapely.to_wkb(self._plane.shapes_to(crs, self._shapes)), crs)

    def _people_columns(self, people: People, issues: Issues, progress: Progress) -> Columns:
        if people.source is None:
            issues.assume("No population is given, so people and deaths are NULL.")
            unknown = np.full(len(self._shapes), np.nan)
            return {"people": unknown, "deaths": unknown, "pop_cover": np.zeros(len(unknown))}
        place, reach = self._place, 1.01 * self._reach.max() + 1
        chains, chain = place.routes.chains, np.array([place.chain])
        near = chains.cut(chain, np.array([max(place.at - 1, 0)]), np.minimum(place.at + 1, chains.lengths[chain]))
        population = people.population(near, reach, issues, progress)
        patch = population.patch(self._plane, (-reach, -reach, reach, reach))
        inside = patch.within(self._shapes)
        cover = np.round(inside.covered / inside.area, 4)
        deaths = [harm.deaths(least, patch, progress) for harm, least in zip(self._harms, self._lethality)]
        if cover.min() < 1:
            message = f'"{population.name}" covers {cover.min():.0%} of a zone. People on the rest are not counted.'
            lon, lat = place.degrees
            issues.add("population gap", message, place.routes.layer, place.row, at=(lon[0], lat[0]))
        known = (cover > 0) | (inside.people > 0)
        return {
            "people": np.where(known, inside.people, np.nan),
            "deaths": np.where(known, np.minimum(deaths, inside.people), np.nan),
            "pop_cover": cover,
        }
