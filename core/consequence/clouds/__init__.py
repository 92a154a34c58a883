"""Clouds that drift with the wind: their source, their spread, and the harm that they do."""
