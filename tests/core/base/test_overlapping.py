"""Work on two items at a time."""

import threading

import pytest

from pipeline_risk.core.base.progress import SILENT


def test_results_come_in_order_though_the_second_is_done_first():
    second_done = threading.Event()

    def work(item, progress):
        assert item != 0 or second_done.wait(30)
        squares = progress.map(lambda x: x * x, [item, item])
        second_done.set()
        return sum(squares)

    assert list(SILENT.overlapping(work, range(5))) == [0, 2, 8, 18, 32]


def test_a_failure_stops_the_item_beside_it_and_starts_no_other():
    started, both = [], threading.Barrier(2)

    def work(item, progress):
        started.append(item)
        both.wait(30)
        while item:
            progress.check()
        raise ValueError("first")

    with pytest.raises(ValueError, match="first"):
        list(SILENT.overlapping(work, range(5)))
    assert sorted(started) == [0, 1]
