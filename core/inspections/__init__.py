"""In-line inspection: from a vendor's listing to burst pressures, growth, chances of failure and a dig list."""
