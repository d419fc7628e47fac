"""Two versions of a model: what changed in them, in their results and in their verdicts."""
