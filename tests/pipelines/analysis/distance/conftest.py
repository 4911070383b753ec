import sys
from pathlib import Path

# The tests run the studies' own code on fewer fleets.
sys.path.append(str(Path(__file__).parents[4] / "benchmarks"))
