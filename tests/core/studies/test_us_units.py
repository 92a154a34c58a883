"""Stored sentences in US units. The factors are those of NIST Special Publication 811."""

import pytest

from pipeline_risk.core.studies.plain_words import in_plain_words
from pipeline_risk.core.studies.units import UNITS

METRIC, US = UNITS


@pytest.mark.parametrize(
    ("stored", "read"),
    [
        ("from 304.8 to 3,048 m, or 16.09 km.", "from 1,000 to 10,000 ft, or 10 mi."),
        ("cells of 30.48 × 60.96 m", "cells of 100 × 200 ft"),
        ("Holes of 25.4 and 101.6 mm; 0.254 mm a year", "Holes of 1 and 4 inch; 0.01 inch a year"),
        ("Below 68.95 bar at 15 °C, or 6.895 MPa", "Below 1,000 psi at 59 °F, or 1,000 psi"),
        ("159 m³/h and 15.9 m³ at 4.47 m/s", "1,000 barrels/h and 100 barrels at 10 mph"),
        ("1e-3 leaks per km-year; 100 people per km²", "0.00161 leaks per mi-year; 259 people per sq mi"),
        ("within 3.155 kW/m²", "within 1,000 Btu/(h·ft²)"),
        ("The limit is per km-year.", "The limit is a year per 0.62 mi."),
        ("It was read in metres, or as m/s.", 'It was read in "metres", or as "m/s".'),
        ('Route "5 km spur" has 3 more M values', 'Route "5 km spur" has 3 more M values'),
    ],
)
def test_amounts_are_converted_and_the_users_words_are_not(stored, read):
    assert (METRIC.said(stored), US.said(stored)) == (stored, read)


def test_a_title_in_a_message_has_the_unit_of_its_row():
    assert in_plain_words("Give FLOW.", {"FLOW": "Flow (m³/h)"}, US) == 'Give "Flow (barrels/h)".'
    assert US.setting("Flow (m³/h)", "159") == ("Flow (barrels/h)", "1,000")
