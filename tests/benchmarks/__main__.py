"""``python -m tests.benchmarks [name ...]`` runs the benchmarks, and fails if a target is missed."""

import importlib
import pkgutil
import sys
from pathlib import Path

from tests.benchmarks import harness

found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
for name in sys.argv[1:] or [name for name in found if name not in ("__main__", "harness", "bare_page")]:
    print(f"\n== {name}", flush=True)
    importlib.import_module(f"tests.benchmarks.{name}").main()
sys.exit(f"Missed: {'; '.join(what.strip() for what in harness.missed)}" if harness.missed else 0)
