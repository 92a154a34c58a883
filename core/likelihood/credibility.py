"""An operator's own incidents, weighed against the model's rates."""

from __future__ import annotations

import re

import numpy as np

from ..base.arrays import Array
from .threats import THREATS

#: Words for causes, and their threats. The first pattern that is found decides, so the specific ones come first.
_CAUSES = (
    (r"scc|ssc|hic|stress corrosion|environment\w* (\w+ )?crack\w*|hydrogen (\w+ )?crack\w*", ("crack",)),
    (
        r"excorr|ext(ernal)? corr\w*|corrosion ext(ernal)?|^external$|^ec$|(stray current|atmospheric) corr\w*",
        ("excorr",),
    ),
    (r"incorr|int(ernal)? corr\w*|corrosion int(ernal)?|^internal$|^ic$|erosion corrosion", ("incorr",)),
    (r"corro\w+|rust\w*|pitting|metal loss", ("excorr", "incorr")),
    (r"lightning|temperature|high winds?", ("ground",)),
    (r"other outside force\w*( damage)?", ("dig", "other")),
    (
        r"dig|digging|excavat\w+|(third|3rd|second|first) party|tp[di]|interference|mechanical damage|outside force"
        r"|external (impact|damage|force)|vehicle|plou?gh\w*|plow\w*|backhoe|drilling|anchor|fishing|maritime|dredg\w+",
        ("dig",),
    ),
    (
        r"ground|land ?sli\w+|earth ?(quake|movement)|subsidence|settlement|flood\w*|scour|wash ?out|geo ?hazards?"
        r"|geotechnical|seismic|natural( forces?| hazards?)?|frost|heavy rains?|erosion",
        ("ground",),
    ),
    (r"material weld equip\w*", ("crack", "defect", "other")),
    (r"material failure of pipe or weld", ("crack", "defect")),
    (r"defects?|weld\w*|seam|material|construction|manufactur\w+|fabrication|mechanical( failure)?", ("defect",)),
    (r"crack\w*|fatigue", ("crack",)),
    (r"unknown|undetermined|not known", THREATS),
    (
        r"other|miscellaneous|incorrect \w+|operat\w+|human error|equipment|hot tap\w*|overpressur\w+|malfunction"
        r"|sabotage|theft|vandalism|intentional|arcing|fire",
        ("other",),
    ),
)


def multipliers(observed: Array, expected: Array, strength: float) -> Array:
    """The factor on each threat's rate, given the incidents that happened and those that the model expected.

    The factor has a gamma prior with a mean of 1, worth `strength` incidents, and the counts are Poisson.
    Its posterior mean is (strength + observed) / (strength + expected), which is never zero.

    >>> multipliers(np.array([0, 6]), np.array([2, 2]), 2).tolist()
    [0.5, 2.0]
    """
    return (strength + observed) / (strength + expected)


def threats_of(cause: object) -> tuple[str, ...]:
    """The threats that a cause may mean: all of them if it is stated as unknown, and none if it is not understood.

    >>> threats_of("Third-party damage"), threats_of("CORROSION"), threats_of("gremlins")
    (('dig',), ('excorr', 'incorr'), ())
    """
    words = " ".join(re.findall(r"[a-z0-9]+", str(cause).casefold()))
    if re.search(r"other (and|or) unknown|other unknown", words):  # a class of its own in EGIG's reports
        return ("other",)
    return next((threats for pattern, threats in _CAUSES if re.search(rf"\b(?:{pattern})\b", words)), ())


def shares_of(cause: object, expected: Array) -> Array:
    """One incident, shared among the threats of its cause in proportion to their expected counts.

    A cause that is empty or not understood is shared among all threats, so that no incident is lost.

    >>> shares_of("corrosion", np.array([9, 3, 1, 1, 1, 1, 1])).tolist()
    [0.0, 0.75, 0.25, 0.0, 0.0, 0.0, 0.0]
    """
    meant = np.isin(THREATS, threats_of(cause) or THREATS)
    weights = meant * expected if (meant * expected).any() else meant
    return weights / weights.sum()
