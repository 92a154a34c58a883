"""The job `exportmodel`."""

from __future__ import annotations

from pathlib import Path

from ..data.layer import Layer
from ..methods.model import Model
from ..reading.model_files import shipped_text
from ..studies.collection import blank_table, guide_table
from .work import Result, Work


def exportmodel(
    work: Work, path: Path, model: Model | None, segments: Layer | None = None, section: str | None = None
) -> Result:
    """Write a model to a file, and give the tables for its data. Without a model, write the planning rules."""
    path.write_text(shipped_text("planning/rules") if model is None else model.text, "utf-8")
    result = Result()
    if model is not None and work.wants("TABLE"):
        result.outputs["TABLE"] = blank_table(model, segments, section)
    if model is not None and work.wants("GUIDE"):
        result.outputs["GUIDE"] = guide_table(model)
    return result


def export_words(work: Work, path: Path) -> Result:
    """Write the table of the words for products."""
    path.write_text(shipped_text("pipe/words"), "utf-8")
    return Result()
