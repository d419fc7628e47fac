"""From the syntax tree to a checked graph: names, units, arrays and blocks."""
