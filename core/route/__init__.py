"""Joining pieces, chainage, cutting, ground metres."""
