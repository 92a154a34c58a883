"""The verdict of the FN curves."""

from __future__ import annotations

import numpy as np

from ...base.wording import figure
from ...reading.numbers import read_column
from ...risk.societal import WORST
from .review import Review, counted, findings_of, share

_BEFORE, _BUILT_UP = f"{WORST}, before the development", f"{WORST}, with unknown ground built up"
#: A curve with fewer points is whole.
_THINNED = 90
_VERDICTS = ("acceptable", "in the ALARP band", "intolerable")
_DUTY = ", and must be made as low as reasonably practicable"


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
    gaps = (names == _BUILT_UP).any() or _lacks_data(review)
    by = f"by the {criterion.name} criterion"
    if grade == 0 and gaps:
        sentences = [f"Societal risk has no verdict {by}: data is missing for part of the pipe or its people."]
    else:
        sentences = [f"Societal risk is {_VERDICTS[grade]} {by}{_DUTY if grade == 1 else ''}."]
    if ratio > 0:
        reach = f"{figure(max(ratio, 1.01))} times" if ratio > 1 else f"{share(ratio)} of"
        lead = "With the people who are known, the" if gaps else "The"
        sentences.append(f"{lead} worst kilometre reaches {reach} the limit, at {n[today.argmax()]:,.0f} deaths.")
    elif not gaps:
        sentences.append(f"No accident reaches the {criterion.from_n:g} or more deaths from which it applies.")
    if grade_built_up > grade:
        sentences.append(f"If the ground without data is built up, it is {_VERDICTS[grade_built_up]}.")
    elif grade == 1 and gaps:
        sentences.append("Data is missing in places, so it may be worse.")
    if criterion.verdict(np.array([_highest_unseen(review)]))[0] > grade:
        sentences.append("That is so near the next band that the curve may cross into it between its stored points.")
    if (before := ratios[names == _BEFORE]).size:
        was = _VERDICTS[criterion.verdict(before.max(keepdims=True))[0]]
        sentences.append(f"This includes a proposed development; without it, the known people make it {was}.")
    sentences += [*_other_routes(review), *_other_criterion(review, grade)]
    return [review.units.said(sentence) for sentence in sentences], bool(grade == 2)


def _lacks_data(review: Review) -> bool:
    """Curves that have lost their record cannot say that their people were complete."""
    if np.isnan(review.level).any() or findings_of(review.curve_steps, "population gap"):
        return True
    return not review.curve_steps and bool((review.column("pop_cover") < 1).any())


def _highest_unseen(review: Review) -> float:
    """A long curve is stored with some of its points. Those between two have no higher F or N than these."""
    curves = review.layers["curves"]
    own = curves.take(np.flatnonzero(curves.labels("section") == WORST))
    if len(own) < _THINNED:
        return 0.0
    n, f = np.sort(read_column(own, "n")), np.sort(read_column(own, "freq_km_yr"))[::-1]
    return float(review.criterion.ratio(f[:-1], n[1:]).max())


def _other_routes(review: Review) -> list[str]:
    """Curves are named for their routes, unless they were made by section."""
    curves = review.layers["curves"]
    if any(name.upper() == "SECTION_FIELD" for step in review.curve_steps for name in step["settings"]):
        return []
    named = set(curves.labels("section")[curves.labels("scope") != WORST])
    routes = review.scored.labels("route_id")
    if named and not named & set(routes):
        return ["The curves name none of this pack's routes: check that they belong to it."]
    if left_out := set(routes[review.column("deaths_max") >= review.criterion.from_n + 1]) - named:
        return [f"The curves leave out {counted(len(left_out), 'route')} on which many could die."]
    return []


def _other_criterion(review: Review, grade: int) -> list[str]:
    own = review.criterion.name
    made_for = [step["settings"].get("CRITERION", own) for step in review.curve_steps]
    if grade < 2 and any(name.strip().casefold() != own.casefold() for name in made_for):
        return ["The curves were made for another criterion, so another kilometre may be worse."]
    return []
