"""Arrays in, arrays out: running plans, convolution, Markov chains, quadrature, roots and search."""

import numpy as np

# glibc hands freed memory back to the system, and page faults then take a third of the time of a convolution.
# Once it has seen a block this large freed, it keeps that much for reuse. The block itself is never touched.
np.empty(30 * 2**20, np.uint8)
