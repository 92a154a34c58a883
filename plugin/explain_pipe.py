"""The pipe of a scored segment: what is known of it, what was assumed, and what threatens it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from html import escape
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
from ..core.pipe.products import CARRIED, listed
from ..core.pipe.reading import read_attributes
from ..core.pipe.size import Pipe, read_pipe
from ..core.pipe.words import UNKNOWN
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
_GIVEN, _FIXED = "given", "<b>fixed value</b>"


@dataclass(frozen=True)
class SegmentPipe:
    """One segment's pipe. `in_fields` is its size without the run's fixed values, and `word` its own product."""

    product: str
    word: str
    size: Pipe
    in_fields: Pipe
    attributes: Attributes

    def _sizes(self) -> list[tuple[str, str, bool]]:
        """The name and the value of each size that is known, and whether that is the run's fixed value."""
        sizes = (
            ("Diameter", self.size.diameter[0], "mm", self.in_fields.diameter[0]),
            ("Pressure", self.size.pressure[0] / 1e5, "bar", self.in_fields.pressure[0]),
            ("Hazard distance", self.size.hazard_distance or np.nan, "m", np.nan),
        )
        return [(name, f"{figure(value)} {unit}", np.isnan(own)) for name, value, unit, own in sizes if value > 0]

    def summary(self) -> str:
        """The product and the size in a few words."""
        product = "Unknown product" if self.product == UNKNOWN else self.product.capitalize()
        return ", ".join([product, *(value for name, value, _ in self._sizes() if name != "Hazard distance")])

    def doubt(self) -> str:
        """Which sizes are not the line's own; empty if all are."""
        fixed = [name.lower() for name, _, is_fixed in self._sizes() if is_fixed]
        unknown = [name for name in ("diameter", "pressure") if np.isnan(getattr(self.size, name)[0])]
        clauses = [f"the run's fixed value is assumed for its {listed(fixed)}"] * bool(fixed)
        return "; ".join(clauses + [f"nothing gives its {' or '.join(unknown)}"] * bool(unknown))

    def table(self, likelihood: Likelihood | None) -> str:
        """Each value and where it comes from. The attributes stand only where the failure rate follows from them."""
        written = _GIVEN if self.word.casefold() == self.product else f"from “{escape(self.word)}”"
        rows = [["Product", self.product, written if self.word else _FIXED]]
        rows += [[name, value, _FIXED if is_fixed else _GIVEN] for name, value, is_fixed in self._sizes()]
        if likelihood is None:
            return table("Pipe", [], rows)
        own, typical = self.attributes, likelihood.typical(self.size)
        for key, name in ATTRIBUTES.items():
            assumed = np.isnan(getattr(own, key)[0])
            value = getattr(typical if assumed else own, key)[0]
            words = PROTECTIONS[int(value)] if key == "protection" else _FORMS[key].format(value)
            rows.append([name, words, "<b>assumed</b>" if assumed else _GIVEN])
        shares = {name: getattr(own, key)[0] for key, name in _PLACES.items()}
        rows += [[name, f"{share:.0%} of it", ""] for name, share in shares.items() if share]
        return table("Pipe", [], rows)


@dataclass(frozen=True)
class LayerPipe:
    """The pipe of every segment. A layer is read whole, as its run read it: a field's unit is judged by all rows."""

    feature_ids: np.ndarray
    options: PipeOptions
    size: Pipe
    in_fields: Pipe
    attributes: Attributes

    @classmethod
    def read(cls, layer: Any, segment: Layer, options: PipeOptions) -> LayerPipe:
        """`segment` is any row of the layer, with all its fields."""
        wanted = [name for key in ATTRIBUTES for name in fields_of(segment, key, options)]
        wanted += [name for name in (options.diameter_field, options.pressure_field, *CONDITIONS) if name]
        names = [found for found in map(segment.find, dict.fromkeys(["risk_meth", *wanted])) if found]
        request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
        rows = read_features(layer, layer.name(), names, request, SILENT)
        sizing = replace(options, product_field=None, weather=None)
        size = read_pipe(rows, sizing, Issues())
        in_fields = read_pipe(rows, replace(sizing, diameter=None, pressure=None), Issues())
        attributes = read_attributes(rows, size, options, np.ones(len(rows)), Issues())
        return cls(rows.feature_ids, options, size, in_fields, attributes)

    def of(self, segment: Layer) -> SegmentPipe:
        """The pipe of one row of the layer."""
        row, field = np.flatnonzero(self.feature_ids == segment.feature_ids[0]), self.options.product_field
        product = segment.labels(CARRIED, "")[0] if field and segment.find(CARRIED) else self.options.product
        word = segment.labels(field, "")[0] if field and segment.find(field) else ""
        return SegmentPipe(product, word, self.size.take(row), self.in_fields.take(row), self.attributes.take(row))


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
