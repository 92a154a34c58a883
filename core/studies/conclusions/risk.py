"""How high the risk is, where, and why."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, factorize
from ...base.wording import figure
from ...likelihood.threats import THREAT_WORDS
from ...pipe.products import CARRIED
from ..stretches import deaths_worst_first
from .review import Review, share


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
    if (review.column("level_hi") > top).any():
        highest = labels[int(np.nanmax(review.column("level_hi"))) - 1]
        sentences.append(f'Missing data could raise it to "{highest}".')
    if unscored.any():
        sentences.append(f"The risk of {review.extent_and_share(unscored)} is unknown, and may be higher.")
    return [*sentences, *_worst_place(review), *_expected_deaths(review)]


def _worst_place(review: Review) -> list[str]:
    rank, places = review.column("risk_rank"), review.places
    if len(rank) > 1 and np.nanmax(rank) == 1:
        return ["No place stands out: all scores are the same."]
    if not len(places):
        return []
    where = review.place(places, 0)
    if places.find("name"):
        return [f"The worst place is {places.labels('name')[0]} ({where})."]
    return [f"The worst place is {where}."]


def _expected_deaths(review: Review) -> list[str]:
    if review.deaths is None or not review.deaths.any():
        return []
    metres, deaths, _ = deaths_worst_first(review.scored)
    total = deaths[-1]
    half = float(np.interp(total / 2, np.append(0, deaths), np.append(0, metres)))
    partial = np.isnan(review.level).any() or (review.column("pop_cover") < 1).any()
    lead = "Among the people who are known, expected" if partial else "Expected"
    return [f"{lead} deaths are {figure(total)} a year, half of them on the worst {review.units.length(half)}."]


def drivers(review: Review) -> list[str]:
    """The threat, the release and the people behind the risk; for other methods, the worst rows' driver."""
    if np.isnan(review.level).all():
        return []
    worst = int(np.nanargmin(review.column("risk_rank")))
    if review.deaths is not None and review.deaths.any():
        sentences = [*_product(review, review.deaths), *_threat(review, review.deaths), *_worst_row(review, worst)]
    elif review.model.method_name == "qra" and not np.nan_to_num(review.column("risk_score")).any():
        sentences = ["The population data shows nobody within reach of a fire or a cloud. Check that it is complete."]
    else:
        sentences = [*_usual_driver(review), *_worst_row(review, worst)]
    return sentences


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
    if not review.scored.find("threat"):
        return []
    threat, part = _largest(review.scored.labels("threat"), deaths)
    words = THREAT_WORDS.get(threat, threat)
    return [f"The main threat is {words}, on pipe that holds {share(part)} of the expected deaths."]


def _usual_driver(review: Review) -> list[str]:
    top = review.level == np.nanmax(review.level)
    weights = np.ones(top.sum()) if review.sites else np.maximum(review.metres[top], 1e-9)
    driver, part = _largest(review.scored.labels("driver", "")[top], weights)
    if not driver or top.sum() == 1:
        return []
    of = "sites" if review.sites else "length"
    return [f'At the highest level, the main driver is "{in_words(driver)}" for {share(part)} of the {of}.']


def _worst_row(review: Review, row: int) -> list[str]:
    noun, sentences = "site" if review.sites else "segment", []
    if driver := review.scored.labels("driver", "")[row]:
        sentences.append(f'For the worst {noun} it is "{in_words(driver)}".')
    if (deaths := review.column("deaths_max")[row]) >= 0.5:
        sentences.append(f"The worst accident there would kill about {deaths:,.0f}.")
    return sentences


def in_words(path: str) -> str:
    """A branch path of an event tree as a phrase.

    >>> in_words("rupture > ignited")
    'rupture, ignited'
    """
    return path.replace(" > ", ", ")
