"""The tables that go with scored segments."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Array, factorize, objects
from ..data.fields import ALL
from ..data.layer import Columns, Layer, constant
from ..pipe.products import CARRIED
from ..reading.numbers import read_column
from ..risk.event_tree import EventTree
from ..risk.mixed_tree import MixedTree
from .model import Model
from .network import rows_by_tree


def _by_route(scored: Layer) -> tuple[Array, list[str], Array]:
    """Each row's route, the routes' names, and each row's km."""
    route, names = factorize(scored.labels("route_id"))
    km = np.nan_to_num(read_column(scored, "length_m")) / 1000
    return route, names, km


def scenario_table(scored: Layer, model: Model) -> Layer:
    """A row for each route and scenario, and in a mixed network for each product of the route."""
    parts = rows_by_tree(scored, model)
    if len(parts) == 1 and len(parts[0][1]) == len(scored) and not isinstance(model.tree, MixedTree):
        return Layer("Scenarios", _scenario_columns(scored, model.tree))
    tables = [_scenario_columns(scored.take(rows), tree) for tree, rows in parts]
    for table, (tree, _) in zip(tables, parts):
        table[CARRIED] = constant(tree.product, len(table["path"]))
    names = ("route_id", CARRIED, "scenario", "path", "cond_prob", "freq_km_yr", "freq_yr")
    if not tables:
        return Layer.from_rows("Scenarios", names, [])
    return Layer("Scenarios", {name: np.concatenate([table[name] for table in tables]) for name in names})


def _scenario_columns(scored: Layer, tree: EventTree) -> Columns:
    route, names, km = _by_route(scored)
    scenarios, weight = tree.scenarios, np.maximum(km, 1e-12)
    per_km = np.array([np.bincount(route, read_column(scored, f"p_{s.scenario}") * weight) for s in scenarios]).T
    per_km = per_km / np.bincount(route, weight)[:, None]
    return {
        "route_id": objects(names).repeat(len(scenarios)),
        "scenario": np.tile(objects([s.scenario for s in scenarios]), len(names)),
        "path": np.tile(objects([s.path for s in scenarios]), len(names)),
        "cond_prob": (per_km / per_km.sum(axis=1, keepdims=True)).ravel(),
        "freq_km_yr": per_km.ravel(),
        "freq_yr": (per_km * np.bincount(route, km)[:, None]).ravel(),
    }


def risk_summary(scored: Layer, model: Model) -> Layer:
    """A row for each route, and a last one for all."""
    route, names, km = _by_route(scored)
    score, level = read_column(scored, "risk_score"), read_column(scored, "risk_level")
    known, weight = ~np.isnan(score), np.maximum(km, 1e-12)

    def total(values: Array) -> Array:
        return np.append(np.bincount(route, values), values.sum())

    highest = np.zeros(len(names))
    for value in range(1, len(model.method.levels.labels) + 1):
        highest[route[level == value]] = value
    highest = np.append(highest, highest.max())
    columns: Columns = {
        "route_id": objects([*names, ALL]),
        "length_m": total(km) * 1000,
        "mean_score": total(np.nan_to_num(score) * weight) / np.where(highest > 0, total(known * weight), np.nan),
        "max_level": np.where(highest > 0, highest, np.nan),
    }
    if model.method_name == "qra":
        columns["deaths_yr"] = np.where(highest > 0, total(np.nan_to_num(score) * km), np.nan)
    columns |= {f"km_lvl{i}": total(km * (level == i)) for i in range(1, len(model.method.levels.labels) + 1)}
    return Layer("Summary", {**columns, "km_nodata": total(km * ~known)})


def details_table(scored: Layer, model: Model) -> Layer:
    """The method's own table, or else `level_table`."""
    own = model.method.details(scored)
    return level_table(scored, model) if own is None else own


def level_table(scored: Layer, model: Model) -> Layer:
    """The rows and the kilometres without a level, and at each level."""
    labels = model.method.levels.labels
    level = np.nan_to_num(read_column(scored, "risk_level")).astype(np.intp)
    columns = {
        "risk_level": np.append(np.nan, np.arange(1, len(labels) + 1)),
        "risk_label": objects(["No data", *labels]),
        "segments": np.bincount(level, minlength=len(labels) + 1),
        "km": np.bincount(level, _by_route(scored)[2], len(labels) + 1),
    }
    return Layer("Levels", columns)
