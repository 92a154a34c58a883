"""One function for each algorithm: layers and settings in, layers out."""
