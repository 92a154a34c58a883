"""The AHP family and fault-tree importance."""
