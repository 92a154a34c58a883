"""Values, tables, geometries, rasters and model files, as users keep them."""
