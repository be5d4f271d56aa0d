"""Solves 20,000 drawn scenarios for each model, by `auto` and by an independent exact model.

python scripts/differential.py [FAMILY...] [--cases N] [--first SEED] [--workers N]
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from scripts.environment import ROOT, hand_over, prepared_python

if __name__ == "__main__":
    sys.exit(hand_over(prepared_python("test"), "-m", "tests.differential", *sys.argv[1:], folder=ROOT))
