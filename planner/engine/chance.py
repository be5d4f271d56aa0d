"""Random draws for kernels. Each thread has its own generator, which a kernel sets by `np.random.seed`."""

import numpy as np

from planner.engine.kernel import lean_kernel


@lean_kernel
def pick(count: int) -> int:
    """A whole number below `count`, or 0 if that is 0."""
    return int(np.random.random() * count)
