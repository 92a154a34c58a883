"""People and features in zones."""
