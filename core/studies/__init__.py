"""Work around a scoring run: data collection, failure history, sensitivity and comparison."""
