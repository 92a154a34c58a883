"""What every model of a cloud's spread gives."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar

from ...base.arrays import Array


class Dispersion(ABC):
    """A steady plume from the ground. It thins along its axis, and with the angle from that axis."""

    #: At one place, the concentration grows at least with about this power of the release rate.
    RATE_POWER: ClassVar[float]

    @abstractmethod
    def concentration(self, along: Array, across: Array) -> Array:
        """The product's share of the volume on the ground, at metres downwind and across. They are broadcast."""
