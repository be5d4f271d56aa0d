"""`python -m planner.models [MODEL...] [--then-all]` fills the kernel cache.

The window and the command line run this as a child process, because compiling holds the GIL.
"""

import sys

from planner.models.compiling import THEN_ALL, compile_all, get_ready

named = [word for word in sys.argv[1:] if word != THEN_ALL]
if THEN_ALL in sys.argv:
    compile_all(named)
for name in named:
    get_ready(name)
