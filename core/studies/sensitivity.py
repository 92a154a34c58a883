"""Which input moves the result most, and which missing one is most worth collecting."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..base.arrays import objects
from ..base.progress import Progress
from ..data.layer import Layer
from ..methods.base import Inputs
from ..methods.model import Model


def sensitivity(inputs: Inputs, model: Model, progress: Progress) -> tuple[Layer, Layer]:
    """A table of inputs, largest swing first, and the segments with their own leading inputs."""
    weight = np.maximum(inputs.lengths, 1e-9) / np.maximum(inputs.lengths, 1e-9).sum()
    largest, leader = np.zeros((2, len(weight))), np.full((2, len(weight)), -1)
    rows = []
    for i, swing in enumerate(model.method.swings(replace(inputs, progress=progress.part(0, 0)))):
        progress.check()
        size = np.nan_to_num(swing.swing)
        both = np.array([size, size * ~swing.known])
        leader[both > largest * (1 + 1e-9)] = i
        largest = np.maximum(largest, both)
        rows.append(
            (
                swing.key,
                swing.name,
                swing.span,
                float(size @ weight),
                size.max(),
                float(~swing.known @ weight),
                float(both[1] @ weight),
            )
        )
    names = objects([*(row[1] for row in rows), None])
    wanted = sorted((row[6] for row in rows if row[6] > 0), reverse=True)
    ranked = [(*row, wanted.index(row[6]) + 1 if row[6] > 0 else None) for row in sorted(rows, key=lambda row: -row[3])]
    table = Layer.from_rows(
        "Sensitivity",
        ("indicator", "name", "varied", "swing", "swing_max", "unknown", "swing_open", "priority"),
        ranked,
    )
    columns = {
        "top_input": names[leader[0]],
        "swing": largest[0],
        "collect": names[leader[1]],
        "swing_open": largest[1],
    }
    return table, replace(inputs.layer.adding(columns), name="Sensitivity by segment")
