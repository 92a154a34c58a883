"""How often pipe fails: by threat, by size of release, and by what is known of it."""

from .model import SHIPPED, Likelihood
from .threats import SIZES, THREAT_WORDS, THREATS

__all__ = ["SHIPPED", "SIZES", "THREATS", "THREAT_WORDS", "Likelihood"]
