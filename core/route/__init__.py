"""Joining lines into routes, their chainage, and cutting them."""
