"""The model's rate for each threat, updated by the incidents on each route."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import Array, factorize, objects
from ..data.issues import Issues
from ..data.layer import Columns, Layer
from ..likelihood.credibility import multipliers, shares_of, threats_of
from ..likelihood.threats import THREATS
from ..risk.local_rates import HISTORY_FIELDS
from ..route.routes import Routes
from .history import History


class Update:
    """`rates` are the model's failures per km-year on each row of the routes' layer, as (threat, row)."""

    def __init__(self, history: History, routes: Routes, rates: Array, credibility: float, issues: Issues) -> None:
        self._history, self._rates = history, rates[:, routes.run_row].T
        #: Incidents over the period, as (route, threat).
        self._expected = np.zeros((len(history.names), len(THREATS)))
        np.add.at(self._expected, history.run_route, self._rates * (routes.run_length / 1000 * history.years)[:, None])
        observed = np.zeros_like(self._expected)
        for route, cause in zip(history.route.tolist(), history.causes.tolist()):
            observed[route] += shares_of(cause, self._expected[route])
        self._factors = multipliers(observed, self._expected, credibility)
        _list_causes(history, issues)
        issues.assume(
            f"On each route, a threat's rate is multiplied by ({credibility:g} + observed) / "
            f"({credibility:g} + expected). An incident of unknown cause is shared among all threats."
        )

    def run_columns(self) -> Columns:
        """The updated total of each run, and its factors."""
        factors = self._factors[self._history.run_route]
        return {"leak_freq": (self._rates * factors).sum(axis=1), **dict(zip(HISTORY_FIELDS, factors.T))}

    def factors(self) -> Layer:
        """A row for each route."""
        columns = {"route_id": objects(self._history.names), **dict(zip(HISTORY_FIELDS, self._factors.T))}
        return Layer("History factors", columns)

    def table(self) -> Layer:
        """The record, with the failures that the model expects of each cause that names its threats."""
        table, expected = self._history.table(), np.vstack([self._expected, self._expected.sum(axis=0)])
        *causes, _ = table["cause"][: len(table) // len(expected)].tolist()
        meant = [() if threats_of(cause) == THREATS else threats_of(cause) for cause in causes] + [THREATS]
        sums = [expected @ (np.isin(THREATS, threats) * (1.0 if threats else np.nan)) for threats in meant]
        return replace(table, columns={**table.columns, "expected": np.column_stack(sums).ravel()})


def _list_causes(history: History, issues: Issues) -> None:
    codes, causes = factorize(history.causes)
    for code, cause in enumerate(causes):
        if not threats_of(cause):
            rows = history.rows[codes == code]
            message = (
                f'The cause "{cause}" is not understood, so its incidents ({len(rows):,}) are shared among all '
                f"threats. Write one of: {', '.join(THREATS)}."
            )
            issues.add("cause not understood", message, history.incidents, int(rows[0]), history.cause_field)
