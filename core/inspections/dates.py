"""When the runs were made, and which year is judged."""

from __future__ import annotations

import re
from datetime import date
from typing import NamedTuple

from ..base.errors import InputError
from ..base.inspection_options import InspectionOptions
from ..data.issues import Issues
from ..data.layer import label_of

_YEARS = (1960, 2200)
#: Runs that are closer in time measure only their noise.
_SHORTEST_YEARS = 0.25


class Dates(NamedTuple):
    """The year that is judged; the years from the run to its start, and between the runs. None where unknown."""

    year: int
    age: float | None
    interval: float | None


def _year(value: str | float | None, name: str) -> float | None:
    """A date as a year with decimals. A year or a month alone stands for its first day."""
    if not (text := label_of(value)):
        return None
    wrong = InputError(f'{name}: "{text}" is not a date. Write it as 2024-05-31, or give the year.')
    parts = re.fullmatch(r"(\d{4})(?:[-/.](\d\d?)(?:[-/.](\d\d?)(?:[ T].*)?)?)?", text)
    if not parts or not _YEARS[0] <= int(parts[1]) <= _YEARS[1] or re.fullmatch(r"\d+\.\d+", text):
        raise wrong
    try:
        day = date(*(int(part or 1) for part in parts.groups()))
    except ValueError:
        raise wrong from None
    return day.year + (day - date(day.year, 1, 1)).days / 365.25


def dates_of(options: InspectionOptions, issues: Issues) -> Dates:
    """The dates of a run. The year is stated among the assumptions, so that the run can be repeated."""
    run, earlier = _year(options.run_date, "RUN_DATE"), _year(options.earlier_date, "EARLIER_DATE")
    year = int(_year(options.assessment_year, "ASSESSMENT_YEAR") or date.today().year)
    if run is None:
        return Dates(year, None, None)
    if run >= year + 1:
        raise InputError(
            f"The run of {options.run_date} lies after the year {year}. Check RUN_DATE and ASSESSMENT_YEAR."
        )
    if earlier is not None and run - earlier < _SHORTEST_YEARS:
        raise InputError("EARLIER_DATE must lie at least three months before RUN_DATE. Check both.")
    age = max(year - run, 0)
    issues.assume(f"The year of assessment is {year}, which starts {age:.1f} years after the run.")
    return Dates(year, age, None if earlier is None else run - earlier)
