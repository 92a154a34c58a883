"""The groups of parameters that algorithms share."""

from __future__ import annotations

from .people import PeopleForm
from .pipe import PipeForm
from .routes import RouteForm
from .scoring import ScoringForm


class Form(RouteForm, PeopleForm, PipeForm, ScoringForm):
    """Adds single parameters and whole groups to an algorithm."""
