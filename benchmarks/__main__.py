"""Runs the named benchmarks, or all. Exits 1 if a target is missed. All load goes to loopback."""

import importlib
import sys

from benchmarks.harness import missed

NAMES = ("importing", "meeting", "budget", "scoring")

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"Unknown: {', '.join(unknown)}. There are: {', '.join(NAMES)}.")
print("| Work | Measured | Target |\n|---|---|---|")
for name in sys.argv[1:] or NAMES:
    importlib.import_module(f"benchmarks.{name}").run()
sys.exit(bool(missed))
