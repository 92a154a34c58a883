"""QGIS layers and files to columns of arrays, and back."""
