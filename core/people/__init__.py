"""People and features near lines."""
