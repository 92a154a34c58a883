"""The integrity review pack."""
