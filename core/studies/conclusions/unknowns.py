"""What the scores do not know."""

from __future__ import annotations

import numpy as np

from ...data.record import SCORING
from ...pipe.products import CARRIED, UNKNOWN
from .review import Review, counted, findings_of, share

_TYPICAL = "These are unknown, and take the typical value: "


def unknowns(review: Review) -> list[str]:
    """Missing scores, doubtful levels, assumed pipe and unchecked defaults."""
    sentences = [*_unscored(review), *_doubtful(review), *_assumed_pipe(review), *_assumed_size(review)]
    if not any(step["algorithm"] in SCORING for step in review.steps):
        sentences.append("The layer has lost its run record, so its inputs are unknown.")
    if unchecked := sum(source.unchecked for source in (*review.model.sources, *review.more_sources)):
        subject = "The model and the other results rest" if review.more_sources else "The model rests"
        sentences.append(f"{subject} on {counted(unchecked, 'default')} that nobody has checked against a source.")
    return sentences


def _unscored(review: Review) -> list[str]:
    unscored, sentences = np.isnan(review.level), []
    if unscored.any():
        text = f"There is no score for {review.extent_and_share(unscored)}"
        if review.scored.find(CARRIED) and (nameless := review.scored.labels(CARRIED) == UNKNOWN).any():
            text += f"; the product of {review.extent(nameless)} is unknown"
        sentences.append(f"{text}.")
    if (partly := ~unscored & (review.column("pop_cover") < 1)).any():
        sentences.append(f"People are only partly known for {review.extent_and_share(partly)}.")
    return sentences


def _doubtful(review: Review) -> list[str]:
    scored, sentences = ~np.isnan(review.level), []
    if not review.model.method.needs_people and (cover := review.column("data_cover")[scored]).min(initial=1) < 1:
        known = np.average(cover, weights=np.maximum(review.metres[scored], 1e-9))
        sentences.append(f"By weight, {share(known)} of the indicators are known; the rest are assumed.")
    if (doubtful := scored & (review.column("level_lo") < review.column("level_hi"))).any():
        sentences.append(f"Missing data leaves the level in doubt for {review.extent_and_share(doubtful)}.")
    return sentences


def _assumed_pipe(review: Review) -> list[str]:
    if not (assumed := review.column("pipe_cover") < 1).any():
        return []
    stated = [text for step in review.steps for text in step["assumptions"] if text.startswith(_TYPICAL)]
    which = f" ({stated[-1].removeprefix(_TYPICAL).rstrip('.').lower()})" if stated else ""
    text = f"Typical values stand in for pipe data{which} on {review.extent_and_share(assumed)}"
    higher = review.column("plevel_hi") > review.level
    return [text + (f"; the real ones could raise the level of {review.extent(higher)}." if higher.any() else ".")]


def _assumed_size(review: Review) -> list[str]:
    stated = " ".join(text for step in review.steps for text in step["assumptions"] if text.startswith("The pipe carr"))
    sizes = ("diameter", "pressure")
    lacking = [size for size in sizes if findings_of(review.steps, f"unknown {size}")]
    clauses = [clause for clause in stated.split("; ") if "(fixed value)" in clause and "(field" not in clause]
    fixed = [size for size in sizes if any(clause.startswith(size) for clause in clauses)]
    sentences = [f"Some pipe has no {' or '.join(lacking)} of its own."] if lacking else []
    return sentences + ([f"One {' and one '.join(fixed)} stood for all the pipe."] if fixed else [])
