"""From the spills at stations to segments, stretches and tables. A segment has the worst of every piece it touches."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..base.arrays import Array, blanked, distinct_rows, factorize, members, objects, ranges, run_starts
from ..base.progress import Progress
from ..data.fields import ALL
from ..data.layer import Columns, Layer
from .expected import expected
from .fate import HOW, Fate
from .paths import path_layer
from .release import Line

NOTHING, WATER, UNKNOWN = "nothing", "water", "unknown"
_NAMES_SHOWN, _LONGEST_TEXT = 8, 200


class Holes:
    """A hole at both ends of every piece of every segment. Arrays of (end, pair) follow the line's `overlaps`."""

    def __init__(self, line: Line, pumped: float, progress: Progress) -> None:
        self.line, self.pumped, piece = line, pumped, line.overlaps.piece
        #: The stations that are tried, and which of them lies at each end.
        self.stations, hole = np.unique([piece, piece + 1], return_inverse=True)
        self.hole = hole.reshape(2, -1)
        self.drained = line.drained(piece, progress)
        #: The most that is spilled at each of the stations.
        self.volumes = np.zeros(len(self.stations))
        np.maximum.at(self.volumes, self.hole.ravel(), self.drained.ravel() + pumped)


class Spills:
    """`rates` are the failures per km-year of each row of `segments`, as (size, row)."""

    def __init__(self, segments: Layer, rates: Array, holes: Holes, fate: Fate, water_known: bool) -> None:
        self._holes, self._fate, self._water_known = holes, fate, water_known
        self._overlaps = overlaps = holes.line.overlaps
        rows, self._row = np.unique(overlaps.segment, return_inverse=True)
        self._segments, self._rates = segments.take(rows), rates[:, rows]

    def _each(self, how: np.ufunc, values: Array) -> Array:
        """A value for each segment, from one for each (end, pair)."""
        return self._overlaps.reduce(how, how.reduce(values, axis=0))

    def _hits_of(self, group: Array, hole: Array) -> tuple[Array, Array]:
        """For groups of holes: the group and the soonest hit of each receptor, in the order of groups and time."""
        hits, order = self._fate.hits, self._by_hole
        distinct = distinct_rows(group, hole)[0]
        group, hole = group[distinct], hole[distinct]
        first = np.searchsorted(hits.hole[order], hole)
        counts = np.searchsorted(hits.hole[order], hole, "right") - first
        group, hit = group.repeat(counts), order[ranges(first, counts)]
        order = np.lexsort((hits.how[hit], hits.hours[hit], hits.receptor[hit], group))
        soonest = order[run_starts(group[order], hits.receptor[hit[order]])]
        soonest = soonest[np.lexsort((hits.hours[hit[soonest]], group[soonest]))]
        return group[soonest], hit[soonest]

    @cached_property
    def _by_hole(self) -> Array:
        return np.argsort(self._fate.hits.hole, kind="stable")

    @cached_property
    def _segment_hits(self) -> tuple[Array, Array]:
        return self._hits_of(np.tile(self._row, 2), self._holes.hole.ravel())

    def _affects(self, group: Array, hit: Array, wet: Array, unknown: Array) -> Array:
        """In words, for each group: its receptors from the soonest on, and whether there may be more."""
        names = self._fate.receptors.names[self._fate.hits.receptor[hit]]
        nothing = NOTHING if len(self._fate.receptors.names) else None
        words = objects([nothing, WATER, UNKNOWN])[np.where(unknown, 2, wet)]
        for some in members(group):
            distinct = list(dict.fromkeys(names[some].tolist()))
            shown = distinct[:_NAMES_SHOWN]
            while len(shown) > 1 and len("; ".join(shown)) > _LONGEST_TEXT:
                shown.pop()
            shown += [f"{len(distinct) - len(shown):,} more"] * (len(distinct) > len(shown))
            words[group[some[0]]] = "; ".join(shown + [UNKNOWN] * bool(unknown[group[some[0]]]))
        return words

    @cached_property
    def output(self) -> Layer:
        """The segments."""
        holes, fate, hole = self._holes, self._fate, self._holes.hole
        drained, unknown = self._each(np.maximum, holes.drained), self._each(np.logical_or, fate.unknown[hole])
        failures = self._rates[:, self._row] * self._overlaps.length / 2000
        worst, to_water = holes.drained + holes.pumped, np.where(fate.reaches_water, fate.over_land, np.nan)
        lost = np.where(fate.reaches_water | fate.unknown, fate.over_land * fate.film, np.inf)
        coastal, (row, hit) = fate.coastal[hole], self._segment_hits
        columns = {
            "height_m": self._each(np.fmin, holes.line.profile.height[holes.stations][hole]),
            "drain_m3": drained,
            "spill_m3": drained + holes.pumped,
            "to_water_m": self._each(np.fmin, to_water[hole]),
            "affects": self._affects(row, hit, self._each(np.logical_or, fate.reaches_water[hole]), unknown),
            "n_affected": np.bincount(row, minlength=len(drained)),
            "traced": (~unknown).astype(int),
            "coastal": np.where(self._each(np.fmax, coastal) == 1, 1.0, self._each(np.maximum, coastal)),
            "lk_all": self._rates.sum(axis=0),
            "spill_yr": self._each(np.add, expected(failures, worst)),
            "water_yr": self._each(np.add, expected(failures, worst, lost[hole])),
        }
        columns["water_yr"] = blanked(columns["water_yr"], np.full(len(drained), not self._water_known))
        return replace(self._segments.adding(columns), name="Spills")

    def _places(self, rows: Array | slice) -> Columns:
        return {name: self._segments[name][rows] for name in ("route_id", "seg_id", "from_m", "to_m")}

    def affected(self) -> Layer:
        """A row for each segment and receptor."""
        (row, hit), hits, receptors = self._segment_hits, self._fate.hits, self._fate.receptors
        met = hits.receptor[hit]
        columns = {"receptor": receptors.names[met], "layer": receptors.layers[met], "feature": receptors.ids[met]}
        columns |= {"how": HOW[hits.how[hit]], "travel_m": hits.metres[hit], "time_h": hits.hours[hit]}
        return Layer("Receptors affected", self._places(row) | columns | {"spill_m3": self.output["spill_m3"][row]})

    def paths(self, progress: Progress) -> Layer:
        """One spill of each segment: that which reaches water soonest, or else the largest."""
        holes, fate, line = self._holes, self._fate, self._holes.line
        hole, row = holes.hole.ravel(), np.tile(self._row, 2)
        to_water = np.where(fate.reaches_water, fate.over_land, np.inf)
        order = np.lexsort((-holes.volumes[hole], to_water[hole], row))
        chosen = hole[order[run_starts(row[order])]]
        station = holes.stations[chosen]
        chain = line.profile.chain[station]
        columns = {name: self._segments[name] for name in ("route_id", "seg_id")}
        columns |= {"at_m": line.routes.chainage(chain, line.along[station]), "spill_m3": holes.volumes[chosen]}
        return path_layer(fate, chosen, columns, line.routes.crs, progress)

    @cached_property
    def stretches(self) -> Layer:
        """Runs of pipe that could affect a receptor, and those of which that is unknown."""
        holes, fate, line = self._holes, self._fate, self._holes.line
        piece, pair = np.unique(self._overlaps.piece, return_index=True)
        hole, chain = holes.hole[:, pair], line.profile.chain[piece]
        harms, unknown = np.isin(hole, fate.hits.hole).any(axis=0), fate.unknown[hole].any(axis=0)
        starts = run_starts(chain, harms, unknown & ~harms)
        first, run = np.flatnonzero(starts), starts.cumsum() - 1
        last, unknown = np.append(first[1:], len(piece)) - 1, np.logical_or.reduceat(unknown, first)
        columns = {
            "kind": objects([UNKNOWN, "could affect"])[harms[first].astype(int)],
            "affects": self._affects(
                *self._hits_of(np.tile(run, 2), hole.ravel()), np.zeros(len(first), bool), unknown
            ),
            "spill_m3": np.maximum.reduceat(holes.drained[:, pair].max(axis=0), first) + holes.pumped,
        }
        ends = line.along[piece[first]], line.along[piece[last] + 1]
        layer = line.routes.stretches("Could-affect stretches", chain[first], *ends).adding(columns)
        return layer.take(np.flatnonzero(harms[first] | unknown))

    def summary(self) -> Layer:
        """A row for each route, and a last one for all."""
        output, stretches, (row, hit) = self.output, self.stretches, self._segment_hits
        code, routes = factorize(output["route_id"])
        harms = stretches["kind"] != UNKNOWN
        by_stretch = np.array([routes.index(route) for route in stretches["route_id"].tolist()], int)

        def total(values: Array, of: Array = code) -> Array:
            return np.append(np.bincount(of, values, len(routes)), values.sum())

        worst, met = np.zeros(len(routes)), self._fate.hits.receptor[hit]
        np.maximum.at(worst, code, output["spill_m3"])
        counts = np.bincount(code[row][distinct_rows(code[row], met)[0]], minlength=len(routes))
        columns = {
            "route_id": objects([*routes, ALL]),
            "length_m": total(output["length_m"]),
            "spill_m3": np.append(worst, worst.max()),
            "spill_yr": total(output["spill_yr"]),
            "water_yr": total(output["water_yr"]),
            "n_affected": np.append(counts, len(np.unique(met))),
            "km_affects": total(stretches["length_m"] * harms, by_stretch) / 1000,
            "km_unknown": total(stretches["length_m"] * ~harms, by_stretch) / 1000,
        }
        return Layer("Spill summary", columns)
