"""Styles of the outputs."""
