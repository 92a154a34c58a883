"""Arrays, errors, limits, progress and options: what every other folder uses."""
