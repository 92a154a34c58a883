"""The jobs for GeoDataFrames, without QGIS."""
