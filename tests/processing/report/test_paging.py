"""Breaking tables between pages."""

import pytest

from pipeline_risk.processing.report.paging import GAP, pieces


@pytest.mark.parametrize("count", range(1, 130, 3))
def test_every_row_is_placed_once_within_its_page_and_the_last_page_is_not_nearly_empty(count):
    tables = [[5.0] * (1 + rows) for rows in (count, 0, 9)]
    plan, filled = pieces(tables, 120, 160, closing=True), [40.0]
    for piece in plan:
        filled += [0.0] * piece.new_page
        filled[-1] += piece.height + GAP
    for number, rows in enumerate((count, 0, 9)):
        assert [row for p in plan if p.table == number for row in range(rows)[p.rows]] == list(range(rows))
    assert max(filled) <= 160 + GAP and filled[-1] >= 0.4 * 160
