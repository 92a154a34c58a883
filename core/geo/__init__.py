"""Ground metres, lines, tiles, grids and intervals. Nothing here knows of pipelines."""
