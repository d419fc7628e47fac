"""Arrays in, arrays out: running plans, convolution, Markov chains, quadrature, roots and search."""
