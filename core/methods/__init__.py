"""The scoring methods, with their shipped models."""
