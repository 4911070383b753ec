import importlib.util
import sys
from pathlib import Path

# The study's way from a simulated log to a history, as the module `replay_logs`.
_path = Path(__file__).parents[3] / "benchmarks" / "replay_logs.py"
_spec = importlib.util.spec_from_file_location("replay_logs", _path)
sys.modules[_spec.name] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules[_spec.name])
