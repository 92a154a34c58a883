"""How high the risk is, where, and why."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, factorize
from ...base.wording import figure
from ...data.fields import zones_in
from ...likelihood.threats import THREAT_WORDS
from ...pipe.products import CARRIED
from ...reading.numbers import read_column
from ..hot_spots import people_around
from ..stretches import deaths_worst_first
from .review import Review, about, optional_column, share
from .scenario import deadliest_scenario


def verdict(review: Review) -> list[str]:
    """The highest level and its extent, the worst place, and the expected deaths."""
    level, labels = review.level, review.model.method.levels.labels
    unscored = np.isnan(level)
    if unscored.all():
        return ["There is no verdict: nothing could be scored, for lack of data. That does not mean low risk."]
    top = int(np.nanmax(level))
    lead = "Where there is a score, the highest" if unscored.any() else "The highest"
    extent = f"{'at' if review.sites else 'on'} {review.extent_and_share(level == top)}"
    sentences = [f'{lead} risk level is "{labels[top - 1]}" ({top} of {len(labels)}), {extent}.']
    possible = int(np.nanmax([review.column("level_hi"), review.column("plevel_hi"), level]))
    if possible > top:
        sentences.append(f'Missing data could raise it to "{labels[possible - 1]}".')
    if unscored.any():
        sentences.append(f"The risk of {review.extent_and_share(unscored)} is unknown, and may be higher.")
    return [*sentences, *_worst_place(review), *_expected_deaths(review)]


def _worst_place(review: Review) -> list[str]:
    rank, places = review.column("risk_rank"), review.places
    if (~np.isnan(rank)).sum() > 1 and np.nanmax(rank) == 1:
        return ["No place stands out: all scores are the same."]
    if not len(places):
        return []
    name, route = (places.labels(field)[0] for field in ("name", "route_id"))
    if review.sites:
        return [f"The worst site is {name}."]
    start, end = (review.units.far(read_column(places, field)[0]) for field in ("from_m", "to_m"))
    several = optional_column(places, "n_routes")[0] > 1
    on = (
        f"{'chiefly ' * int(several)}on route {route} "
        if several or not name.removeprefix("Route ").startswith(route)
        else ""
    )
    text = f"The worst place is {name}, {on}from {start} to {end} {review.units.long}"
    held = optional_column(places, "share")[0]
    return [text + (f", with {share(held)} of the expected deaths." if held > 0 else "."), *_peak_elsewhere(review)]


def _peak_elsewhere(review: Review) -> list[str]:
    """A long place can hold the most deaths, though a short one has a higher level."""
    if read_column(review.places, "risk_level")[0] == np.nanmax(review.level):
        return []
    worst = int(np.nanargmin(review.column("risk_rank")))
    return [f"The highest score lies elsewhere, on {review.place(review.scored, worst)}."]


def _expected_deaths(review: Review) -> list[str]:
    if review.deaths is None or not review.deaths.any():
        return []
    metres, deaths, _ = deaths_worst_first(review.scored)
    total = deaths[-1]
    half = float(np.interp(total / 2, np.append(0, deaths), np.append(0, metres)))
    partial = np.isnan(review.level).any() or (review.column("pop_cover") < 1).any()
    lead = "Among the people who are known, expected" if partial else "Expected"
    rate = f"{figure(total)} a year" + (f" (one in {about(1 / total, 2)} years)" if total < 0.5 else "")
    return [f"{lead} deaths are {rate}, half of them on the worst {review.units.length(half)}."]


def drivers(review: Review) -> list[str]:
    """The threat, the release and the people behind the risk; for other methods, the worst rows' driver."""
    if np.isnan(review.level).all():
        return []
    worst = _row_to_explain(review)
    if review.deaths is not None and review.deaths.any():
        sentences = [*_product(review, review.deaths), *_threat(review, review.deaths), *_worst_row(review, worst)]
    elif review.model.method_name == "qra" and not np.nan_to_num(review.column("risk_score")).any():
        sentences = ["The population data shows nobody within reach of a fire or a cloud. Check that it is complete."]
    else:
        sentences = [*_usual_driver(review), *_worst_row(review, worst)]
    return sentences


def _row_to_explain(review: Review) -> int:
    """The worst row of the worst place, which the verdict has named."""
    rank, places = review.column("risk_rank"), review.places
    if not len(places):
        return int(np.nanargmin(rank))
    on_its_route = review.scored.labels("route_id") == places.labels("route_id")[0]
    there = on_its_route & (review.column("to_m") > read_column(places, "from_m")[0])
    there &= review.column("from_m") < read_column(places, "to_m")[0]
    its_rank = rank == read_column(places, "risk_rank")[0]
    rows = np.flatnonzero(its_rank & there if (its_rank & there).any() else its_rank)
    return int(rows[people_around(review.scored)[rows].argmax()])


def _largest(names: Array, weights: Array) -> tuple[str, float]:
    """The name that holds most of some weights, and its share."""
    codes, distinct = factorize(names)
    totals = np.bincount(codes, weights)
    return distinct[int(totals.argmax())], totals.max() / totals.sum()


def _product(review: Review, deaths: Array) -> list[str]:
    if not review.scored.find(CARRIED):
        return []
    carried = review.scored.labels(CARRIED)
    product, part = _largest(carried, deaths)
    return [f"Lines of {product} hold {share(part)} of the expected deaths."] if len(set(carried)) > 1 else []


def _threat(review: Review, deaths: Array) -> list[str]:
    """The one that leads on the pipe that holds most deaths. That is not its share of them, so none is given."""
    if not review.scored.find("threat"):
        return []
    threat, part = _largest(review.scored.labels("threat"), deaths)
    words = THREAT_WORDS.get(threat, threat)
    return [f"The largest single threat is {words}{', though others lead in places' * int(part < 0.9)}."]


def _usual_driver(review: Review) -> list[str]:
    top = review.level == np.nanmax(review.level)
    weights = np.ones(top.sum()) if review.sites else np.maximum(review.metres[top], 1e-9)
    driver, part = _largest(review.scored.labels("driver", "")[top], weights)
    if not driver or top.sum() == 1:
        return []
    of = "sites" if review.sites else "length"
    said = review.units.said(in_words(driver))
    return [f'At the highest level, the main driver is "{said}" for {share(part)} of the {of}.']


def _worst_row(review: Review, row: int) -> list[str]:
    """Its driver, its deadliest scenario and its people."""
    units, sentences = review.units, []
    subject = "The worst site" if review.sites else "At the worst place, the worst segment"
    if driver := review.scored.labels("driver", "")[row]:
        sentences.append(f'{subject} is driven by "{units.said(in_words(driver))}".')
    if review.model.method_name == "qra" and (found := deadliest_scenario(review, row)):
        sentences.append(f'The scenario "{in_words(found[0])}" makes {share(found[1])} of its risk.')
    reach, further = np.nan_to_num(review.column("hazard_m")[row]), ""
    if zones := zones_in(review.scored):
        radius = next((radius for radius in zones if radius >= reach), zones[-1])
        if (people := review.column(f"pop_{radius}")[row]) >= 1.5:
            lead = "Of those known, about" if review.column("pop_cover")[row] < 1 else "About"
            sentences.append(
                f"{lead} {about(people, 2)} people are within {units.near(radius, 0)} {units.short} of it."
            )
            further = "reaches further, and " * int(reach > radius)
    if (deaths := review.column("deaths_max")[row]) >= 0.5:
        sentences.append(f"Its worst scenario {further}would kill about {about(deaths, 2)}.")
    return sentences


def in_words(path: str) -> str:
    """A branch path of an event tree as a phrase.

    >>> in_words("rupture > ignited")
    'rupture, ignited'
    """
    return path.replace(" > ", ", ")
