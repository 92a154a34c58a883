"""The model schema and the shipped models."""
