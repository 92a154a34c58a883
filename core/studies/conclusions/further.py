"""What the planning checks, a comparison and a plan of measures have found."""

from __future__ import annotations

import numpy as np

from ...base.arrays import Array, factorize
from ...base.wording import figure
from ...data.layer import Layer
from ...reading.numbers import read_column
from ..changes import CAUSES, WITHIN_CUT
from ..stretches import lengths_by
from .review import Review, about, counted, optional_column, share

CHANGE_WORDS = {
    "worse": "worse",
    "better": "better",
    "unchanged": "unchanged",
    WITHIN_CUT: "cut too differently to tell",
    "no data": "not comparable for lack of data",
    "removed": "removed",
}


def planning(review: Review) -> list[str]:
    """Setback breaches, consequence areas and class locations, where they are given."""
    makers = {"breaches": _breaches, "areas": _areas, "classes": _classes}
    return [make(review, review.layers[role]) for role, make in makers.items() if role in review.layers]


def _breaches(review: Review, layer: Layer) -> str:
    if not len(layer):
        return "None of the features that were checked breaches the setback."
    units, short = review.units, np.nan_to_num(read_column(layer, "short_m")).max()
    verb = "breaches" if len(layer) == 1 else "breach"
    return f"{counted(len(layer), 'feature')} {verb} the setback, by up to {units.near(short)} {units.short}."


def _areas(review: Review, layer: Layer) -> str:
    if not len(layer):
        return "No consequence area was found in the data given."
    lengths, length = lengths_by(layer, "kind"), review.units.length
    text = f"High consequence areas cover {length(lengths.get('HCA', 0))}"
    text += f", and moderate ones {length(lengths['MCA'])}" if "MCA" in lengths else ""
    return text + (f"; {length(lengths['unknown'])} could not be judged." if "unknown" in lengths else ".")


def _classes(review: Review, layer: Layer) -> str:
    classes, metres, length = read_column(layer, "loc_class"), read_column(layer, "length_m"), review.units.length
    unknown = np.isnan(classes)
    if unknown.all():
        return "No class location could be found, for lack of data."
    top = np.nanmax(classes)
    text = f"The highest class location is {top:.0f}, on {length(metres[classes == top].sum())}"
    return text + (f"; the class of {length(metres[unknown].sum())} is unknown." if unknown.any() else ".")


def changes(review: Review) -> list[str]:
    """From the earlier segments that `compare` gave. They cannot tell of new pipe."""
    if (layer := review.layers.get("changes")) is None or not len(layer):
        return []
    words, metres = layer.labels("change"), np.nan_to_num(optional_column(layer, "length_m"))

    def extent(chosen: Array) -> str:
        return review.units.length(metres[chosen].sum()) if metres.any() else counted(chosen.sum(), "site")

    parts = [f"{extent(words == word)} {said}" for word, said in CHANGE_WORDS.items() if (words == word).any()]
    new = "New pipe is" if metres.any() else "New sites are"
    return [
        *_change_in_deaths(layer, metres),
        f"Since the earlier run: {', '.join(parts)}.",
        f"{new} not in this comparison.",
    ]


def _change_in_deaths(layer: Layer, metres: Array) -> list[str]:
    more = optional_column(layer, "d_deaths")
    if not (known := ~np.isnan(more)).any():
        return []
    before, rise = np.nansum((optional_column(layer, "sc_1") * metres / 1000)[known]), more[known].sum()
    lead = "On the pipe that both runs scored, expected deaths"
    if abs(rise) <= 1e-6 * before or not rise:
        return [f"{lead} are unchanged in total."]
    amount = f"{share(abs(rise) / before)} ({figure(abs(rise))} a year)" if before else f"{figure(abs(rise))} a year"
    by_cause = np.array([np.nansum(optional_column(layer, f"d_{cause}")) for cause in CAUSES]) * np.sign(rise)
    cause = f", mainly through a change of the {CAUSES[by_cause.argmax()]}" if by_cause.max() > 0 else ""
    return [f"{lead} {'rose' if rise > 0 else 'fell'} by {amount}{cause}."]


def measures(review: Review) -> list[str]:
    """From the stretches that `prioritise` gave."""
    if (layer := review.layers.get("measures")) is None:
        return []
    if not len(layer):
        return ["The plan that was given holds no measure. That does not show that none is needed."]
    cost, saved, per_life = (read_column(layer, name) for name in ("cost", "saved_yr", "cost_life"))
    codes, names = factorize(layer.labels("measure"))
    best, passes = int(np.nan_to_num(per_life, nan=np.inf).argmin()), layer.labels("passes", "")
    sentences = [
        f"The plan treats {review.units.length(read_column(layer, 'length_m').sum())} at a cost of {cost.sum():,.0f}, "
        f"and saves {figure(saved.sum())} expected deaths a year.",
        f'Best value is "{names[codes[best]]}" on {review.place(layer, best)}, at {about(per_life[best])} a life.',
    ]
    if (most := int(np.bincount(codes, saved).argmax())) != codes[best]:
        sentences.append(f'Most is saved by "{names[most]}".')
    proportion = f"The cost is in proportion on {(passes == 'yes').sum():,} of {counted(len(layer), 'stretch')}"
    open_ = (passes == "").sum()
    return [*sentences, proportion + (f", and cannot be judged on {open_:,}." if open_ else ".")]
