"""Layers, findings, the field catalogue and the run record."""
