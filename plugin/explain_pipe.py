"""The pipe of a scored segment: what is known of it, what was assumed, and what threatens it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from qgis.core import QgsFeatureRequest

from ..core.base.options import PipeOptions
from ..core.base.progress import SILENT
from ..core.base.wording import figure
from ..core.data.issues import Issues
from ..core.data.layer import Layer, label_of
from ..core.likelihood.model import Likelihood
from ..core.likelihood.threats import THREAT_WORDS
from ..core.pipe.attributes import ATTRIBUTES, CONDITIONS, PROTECTIONS, Attributes
from ..core.pipe.headings import fields_of
from ..core.pipe.reading import read_attributes
from ..core.pipe.size import Pipe, read_pipe
from ..processing.io.reading import read_features
from .rich_text import table

_FORMS = {
    "wall_mm": "{:.3g} mm",
    "steel": "{:.0f} MPa",
    "cover_m": "{:.3g} m",
    "installed": "{:.0f}",
    "loc_class": "{:.0f}",
}
_PLACES = dict(zip(CONDITIONS, ("At a road", "At a railway", "At a river", "In unstable ground")))


@dataclass(frozen=True)
class LayerPipe:
    """The pipe of every segment. A layer is read whole, as its run read it: a field's unit is judged by all rows."""

    feature_ids: np.ndarray
    size: Pipe
    attributes: Attributes

    @classmethod
    def read(cls, layer: Any, segment: Layer, options: PipeOptions) -> LayerPipe:
        """`segment` is any row of the layer, with all its fields."""
        wanted = [name for key in ATTRIBUTES for name in fields_of(segment, key, options)]
        wanted += [name for name in (options.diameter_field, options.pressure_field, *CONDITIONS) if name]
        names = [found for found in map(segment.find, dict.fromkeys(["risk_meth", *wanted])) if found]
        rows = read_features(layer, layer.name(), names, QgsFeatureRequest(), SILENT)
        size = read_pipe(rows, replace(options, product_field=None, weather=None), Issues())
        return cls(rows.feature_ids, size, read_attributes(rows, size, options, np.ones(len(rows)), Issues()))

    def table(self, feature_id: int, product: str, likelihood: Likelihood) -> str:
        """One segment's pipe, with the typical value for each unknown attribute."""
        row = np.flatnonzero(self.feature_ids == feature_id)
        size, own = self.size.take(row), self.attributes.take(row)
        typical = likelihood.typical(size)
        sizes = (("Diameter", size.diameter[0], "mm"), ("Pressure", size.pressure[0] / 1e5, "bar"))
        rows = [
            [name, "<b>unknown</b>" if np.isnan(value) else f"{figure(value)} {unit}", ""]
            for name, value, unit in sizes
        ]
        for key, name in ATTRIBUTES.items():
            assumed = np.isnan(getattr(own, key)[0])
            value = getattr(typical if assumed else own, key)[0]
            words = PROTECTIONS[int(value)] if key == "protection" else _FORMS[key].format(value)
            rows.append([name, words, "<b>assumed</b>" if assumed else "given"])
        shares = {name: getattr(own, key)[0] for key, name in _PLACES.items()}
        rows += [[name, f"{share:.0%} of it", ""] for name, share in shares.items() if share]
        return table("Pipe", [], [["Product", product, ""], *rows])


def threats_table(row: dict[str, Any]) -> str:
    """The failure rate by threat, the likeliest first. The threat that carries most risk is in bold."""
    if not row.get("lk_all"):
        return ""
    rates = {threat: row[f"lk_{threat}"] for threat in THREAT_WORDS if row.get(f"lk_{threat}") is not None}
    rows = []
    for threat in sorted(rates, key=rates.__getitem__, reverse=True):
        name = THREAT_WORDS[threat].capitalize()
        name = f"<b>{name}</b>" if threat == label_of(row.get("threat")) else name
        rows.append([name, f"{rates[threat] / row['lk_all']:.0%}", figure(rates[threat])])
    rows += [["All failures", "", figure(row["lk_all"])], ["Of them ruptures", "", figure(row.get("lk_rupture"))]]
    return table("Threats", ["Threat", "Share", "Per km-year"], rows)
