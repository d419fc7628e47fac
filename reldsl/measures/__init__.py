"""Measures: what each one asks of a plan, and the one fuzzy layer that wraps them all."""
