"""From the model graph to a fault tree for other tools."""
