"""Reading values, tables and geometries as users keep them."""
