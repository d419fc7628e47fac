"""Fuzzy numbers, arithmetic on them, and defuzzification."""
