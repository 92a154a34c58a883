"""A risk map says where it lacks a line."""

import harness as h
from networks import SIZE, mixed, network


def test_the_map_says_that_a_line_of_unknown_product_is_missing():
    result = mixed("individualrisk", ["gas", "chlorine"], "TRANSECTS", "ISSUES", LEVELS="1e-9, 0.1", CELL_SIZE=10)
    (contour,) = h.rows(result["OUTPUT"])
    assert "without the risk of 300 m of pipe" in contour["rule"]
    assert "Near that pipe the risk is unknown" in result["log"] and "known lines reaches 0.1" in result["log"]
    assert "The product is unknown, so this line's risk is missing" in result["log"]
    risks = h.column(result["TRANSECTS"], "ir")
    assert risks[40] > 0 and None not in risks[:81] and set(risks[81:]) == {None}


def test_a_whole_map_has_no_such_note():
    result = mixed("individualrisk", ["gas"], LEVELS="1e-9", CELL_SIZE=10)
    assert "without" not in h.rows(result["OUTPUT"])[0]["rule"] and "risk is unknown" not in result["log"]


def test_no_map_is_drawn_where_no_line_is_known():
    message = h.refusal("individualrisk", INPUT=network(["chlorine"]), PRODUCT_FIELD="product", **SIZE)
    assert "both a known product and a size" in message
