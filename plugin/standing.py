"""How a segment compares with the rest of its layer."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest

from ..core.base.progress import SILENT
from ..core.data.layer import label_of
from ..core.reading.numbers import read_column
from ..processing.io.reading import read_features


@dataclass(frozen=True)
class Standing:
    """The scored rows of a layer. They count by length, so that the cutting does not matter; sites count alike."""

    rank: np.ndarray
    weight: np.ndarray
    score: np.ndarray
    rate: np.ndarray
    by_length: bool

    @classmethod
    def read(cls, layer: Any) -> Standing:
        wanted = ("risk_rank", "length_m", "risk_score", "lk_all")
        names = [name for name in wanted if layer.fields().lookupField(name) >= 0]
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        rows = read_features(layer, layer.name(), names, request, SILENT)
        rank, length, score, rate = (
            read_column(rows, name) if name in names else np.full(len(rows), np.nan) for name in wanted
        )
        scored = ~np.isnan(rank)
        by_length = bool((length[scored] > 0).all())
        weight = length if by_length else np.ones(len(rows))
        return cls(rank[scored], weight[scored], score[scored], rate[scored], by_length)

    def rank_of(self, row: dict[str, Any]) -> str:
        """A row's rank, and the share of the layer that is better off."""
        if not label_of(row["risk_rank"]) or not len(self.rank):
            return ""
        share = math.floor(100 * self.weight[self.rank > row["risk_rank"]].sum() / self.weight.sum())
        others = int((self.rank == row["risk_rank"]).sum()) - 1
        tie = f", shared with {others:,} more" if others > 0 else ""
        whole = "length" if self.by_length else "sites"
        return f"Rank {row['risk_rank']:,.0f} of {len(self.rank):,}{tie}: worse than {share}% of the scored {whole}."

    def against_mean(self, row: dict[str, Any]) -> str:
        """Expected deaths as a multiple of the layer's mean, split into how often the pipe fails and what follows."""
        if not (row["risk_score"] or 0) > 0 or not len(self.rank):
            return ""
        risk = row["risk_score"] / np.average(self.score, weights=self.weight)
        words = f"It has <b>{_times(risk)}</b> the layer's mean risk"
        often = (row.get("lk_all") or np.nan) / np.average(self.rate, weights=self.weight)
        if not often > 0:
            return f"{words}."
        return f"{words}: it fails {_about(often)} as often, and a failure kills {_about(risk / often)} as many."


def _about(ratio: float) -> str:
    return "about" if 0.95 < ratio < 1.05 else _times(ratio)


def _times(ratio: float) -> str:
    if ratio < 0.01:
        return "under 0.01 times"
    return f"{ratio:,.0f} times" if ratio >= 9.95 else f"{ratio:#.2g} times"
