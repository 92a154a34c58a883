"""The fields that the algorithms write, by subject. docs/fields.md is generated from these."""
