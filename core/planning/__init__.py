"""Setbacks, class location and consequence areas."""
