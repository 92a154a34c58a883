"""The job `fnpairs`."""

from __future__ import annotations

from ..base.errors import InputError
from ..data.layer import Layer
from ..methods.cask import section_table
from ..planning.pairs import judged_pairs
from ..planning.rules import Rules
from .steps import cited_criterion
from .work import Result, Work


def fnpairs(work: Work, scored: Layer, rules: Rules, criterion_name: str) -> Result:
    """Judge each section's (F, N) pair of the cask method."""
    criterion, rule = cited_criterion(rules, criterion_name)
    if not scored.find("fn_f") or not len(scored):
        raise InputError(f'Layer "{scored.name}" has no (F, N) pairs. Score it with the method cask first.')
    pairs = judged_pairs(section_table(scored), criterion, rule)
    return Result({"OUTPUT": pairs}, sources=rules.sources(criterion.name))
