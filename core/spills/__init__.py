"""Liquid spills: how much drains, where it goes, what it reaches, and which valve helps."""
