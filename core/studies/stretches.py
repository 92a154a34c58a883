"""Scored segments read along their routes: stretches of one level, and where the risk lies."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, factorize, lowest_per, run_starts
from ..data.layer import Layer
from ..reading.numbers import read_column


def in_route_order(scored: Layer) -> Layer:
    """Segments by route and chainage. Rows without a chainage, such as sites, follow each other."""
    route = factorize(scored.labels("route_id"))[0]
    if not (scored.find("from_m") and scored.find("to_m")):
        scored = scored.take(np.argsort(route, kind="stable"))
        end = np.nan_to_num(read_column(scored, "length_m")).cumsum()
        return scored.adding({"from_m": np.append(0, end[:-1]), "to_m": end})
    # An operator's chainage can jump back, so the distance on the ground decides where there is one.
    return scored.take(
        np.lexsort((read_column(scored, "along_from" if scored.find("along_from") else "from_m"), route))
    )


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


def deaths_worst_first(scored: Layer) -> tuple[Array, Array, Array]:
    """Segments that qra scored, by falling score: the metres and expected deaths a year so far, and their levels."""
    score, length, level = (read_column(scored, name) for name in ("risk_score", "length_m", "risk_level"))
    known = np.flatnonzero(np.isfinite(score) & (length > 0))
    order = known[np.argsort(-score[known], kind="stable")]
    return length[order].cumsum(), (score * length / 1000)[order].cumsum(), level[order]
