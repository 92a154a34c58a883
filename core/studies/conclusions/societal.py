"""The verdict of the FN curves."""

from __future__ import annotations

import numpy as np

from ...base.wording import figure
from ...reading.numbers import read_column
from ...risk.societal import WORST
from .review import Review, findings_of

_BEFORE, _BUILT_UP = f"{WORST}, before the development", f"{WORST}, with unknown ground built up"
_VERDICTS = (
    "acceptable",
    "in the ALARP band, so it must be made as low as reasonably practicable",
    "intolerable",
)


def verdict(review: Review) -> tuple[list[str], bool]:
    """The sentences, and whether the risk is intolerable."""
    curves, criterion = review.layers.get("curves"), review.criterion
    if curves is None:
        return ["Societal risk was not judged: no FN curves were given."], False
    n, names = read_column(curves, "n"), curves.labels("section")
    ratios = np.nan_to_num(criterion.ratio(read_column(curves, "freq_km_yr"), n))
    today = np.where(np.isin(names, (_BEFORE, _BUILT_UP)), 0, ratios)
    ratio, bound = today.max(initial=0), ratios[names == _BUILT_UP].max(initial=0)
    grade, grade_built_up = criterion.verdict(np.array([ratio, bound]))
    gaps = (names == _BUILT_UP).any() or bool(findings_of(review.curve_steps, "population gap"))
    # Curves that have lost their record cannot say that their people were complete.
    gaps |= not review.curve_steps and bool((np.isnan(review.level) | (review.column("pop_cover") < 1)).any())
    by = f"by the {criterion.name} criterion"
    if grade == 0 and gaps:
        sentences = [f"Societal risk has no verdict {by}: population data is missing within reach of the pipe."]
    else:
        sentences = [f"Societal risk is {_VERDICTS[grade]}{',' * int(grade == 1)} {by}."]
    if ratio > 0:
        reach = f"{figure(ratio)} times" if ratio > 1 else f"{share_of_line(ratio)} of"
        lead = "With the people who are known, the" if gaps else "The"
        sentences.append(f"{lead} worst kilometre reaches {reach} the limit, at {n[today.argmax()]:,.0f} deaths.")
    elif not gaps:
        sentences.append(f"No accident reaches the {criterion.from_n:g} or more deaths from which it applies.")
    if grade_built_up > grade:
        sentences.append(f"If the ground without data is built up, it is {_VERDICTS[grade_built_up].split(',')[0]}.")
    elif grade == 1 and gaps:
        sentences.append("Population data is missing in places, so it may be worse.")
    if (before := ratios[names == _BEFORE]).size:
        was = _VERDICTS[criterion.verdict(before.max(keepdims=True))[0]].split(",")[0]
        sentences.append(f"This includes a proposed development; without it, the known people make it {was}.")
    return [*sentences, *_other_routes(review), *_other_criterion(review, grade)], bool(grade == 2)


def share_of_line(ratio: float) -> str:
    """A ratio of 1 or less, as a percentage."""
    return "under 1%" if ratio < 0.01 else f"{ratio:.0%}"


def _other_routes(review: Review) -> list[str]:
    """Curves are named for their routes, unless they were made by section."""
    curves = review.layers["curves"]
    if any(name.upper() == "SECTION_FIELD" for step in review.curve_steps for name in step["settings"]):
        return []
    named = set(curves.labels("section")[curves.labels("scope") != WORST])
    if named and not named & set(review.scored.labels("route_id")):
        return ["The curves name none of this pack's routes: check that they belong to it."]
    return []


def _other_criterion(review: Review, grade: int) -> list[str]:
    own = review.criterion.name
    made_for = [step["settings"].get("CRITERION", own) for step in review.curve_steps]
    if grade < 2 and any(name.strip().casefold() != own.casefold() for name in made_for):
        return ["The curves were made for another criterion, so another kilometre may be worse."]
    return []
