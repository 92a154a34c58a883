"""The job `faulttree`."""

from __future__ import annotations

from ..methods.weights.tables import cut_set_table, importance_table, read_fault_tree
from .work import Result, Work


def faulttree(work: Work, expression: str) -> Result:
    """Find each event's importance, and the minimal cut sets."""
    tree = read_fault_tree(expression, work.issues)
    result = Result({"OUTPUT": importance_table(tree)})
    if work.wants("CUT_SETS"):
        result.outputs["CUT_SETS"] = cut_set_table(tree, work.issues)
    return result
