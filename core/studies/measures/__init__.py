"""Measures on the pipe: what one changes, and where a budget does most."""
