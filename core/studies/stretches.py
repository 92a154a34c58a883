"""Scored segments read along their routes: stretches of one level, and FN curves."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, factorize, lowest_per, run_starts
from ..hazard.societal import WORST, Criterion, fn_curve, thinned
from ..inputs.numbers import read_column
from ..layer import Layer


def in_route_order(scored: Layer) -> Layer:
    """Segments by route and chainage. Rows without a chainage, such as sites, follow each other."""
    route = factorize(scored.labels("route_id"))[0]
    if not (scored.find("from_m") and scored.find("to_m")):
        scored = scored.take(np.argsort(route, kind="stable"))
        end = np.nan_to_num(read_column(scored, "length_m")).cumsum()
        return scored.adding({"from_m": np.append(0, end[:-1]), "to_m": end})
    return scored.take(np.lexsort((read_column(scored, "from_m"), route)))


def stretches_of(ordered: Layer) -> Layer:
    """The stretches of segments in route order, worst first, each with the values of its worst segment."""
    start, end, length, level, rank = (
        read_column(ordered, name) for name in ("from_m", "to_m", "length_m", "risk_level", "risk_rank")
    )
    first = run_starts(ordered.labels("route_id"), np.nan_to_num(level)) | (length == 0)
    first[1:] |= np.abs(start[1:] - end[:-1]) > 0.01
    stretch = first.cumsum() - 1
    worst = ordered.take(lowest_per(stretch, np.nan_to_num(rank, nan=np.inf)))
    columns = {
        "route_id": worst.labels("route_id"),
        "from_m": start[first],
        "to_m": end[np.roll(first, -1)],
        "length_m": np.bincount(stretch, length),
    }
    columns |= {
        name: worst[name] for name in ("risk_level", "risk_label", "risk_score", "risk_rank", "driver", "data_cover")
    }
    return Layer("Stretches", {**columns, "middle_row": np.flatnonzero(first) + np.bincount(stretch) // 2}).take(
        np.argsort(read_column(worst, "risk_rank"), kind="stable")
    )


def lengths_by(layer: Layer, name: str) -> dict[str, float]:
    """The total length of the stretches for each value of a field."""
    codes, values = factorize(layer.labels(name, "unknown"))
    return dict(sorted(zip(values, np.bincount(codes, layer["length_m"]).tolist())))


def segment_curves(ordered: Layer, criterion: Criterion) -> Layer:
    """FN curves from segments that qra scored: of the worst kilometre, and of the mean one.

    A segment is one accident, of its worst scenario's size and the frequency that gives its expected deaths.
    """
    n, score, length = (np.nan_to_num(read_column(ordered, name)) for name in ("deaths_max", "risk_score", "length_m"))
    per_m = score / np.maximum(n, 1e-300) / 1000
    route = factorize(ordered.labels("route_id"))[0]
    end = length.cumsum() + 1000.0 * route
    start = end - length

    def window(row: int) -> tuple[Array, Array]:
        rows = slice(row, np.searchsorted(start, start[row] + 1000))
        return per_m[rows] * (np.minimum(end[rows], start[row] + 1000) - start[rows]), n[rows]

    # The sum of f·N^slope bounds a window's ratio from above, so few windows need their curve.
    bound = np.append(0, (per_m * length * n**criterion.slope).cumsum())
    likely = np.argsort(bound[:-1] - bound[np.searchsorted(start, start + 1000)])[:500]
    worst = max(likely.tolist(), key=lambda row: float(criterion.worst_ratio(*window(row))))
    rows = []
    for scope, name, events in (
        (WORST, WORST, window(worst)),
        ("section", "all routes", (per_m * length / max(length.sum() / 1000, 1), n)),
    ):
        rows += [(scope, name, *point) for point in zip(*thinned(*fn_curve(*events)))]
    return Layer.from_rows("FN curves", ("scope", "section", "n", "freq_km_yr"), rows)
