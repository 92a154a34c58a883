"""Where a default comes from."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """Where a default comes from, and how far that was checked."""

    what: str
    source: str
    status: str

    STATUSES = ("read", "secondary", "recalled", "chosen", "user")

    @property
    def unchecked(self) -> bool:
        """Whether nobody has checked it against a source."""
        return self.status in ("recalled", "chosen")
