"""From the graph to a plan: picks each block's method, and works out which way each unknown moves the result."""
