"""Runs the named benchmarks, or all. Exits 1 if a target is missed. All load goes to loopback."""

import compileall
import importlib
import sys

from benchmarks.harness import ROOT, missed, processor_time

NAMES = """meetings command importing project_files files reviews scoring pages grid structure
    budget portfolio large meeting soak""".split()

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"Unknown: {', '.join(unknown)}. There are: {', '.join(NAMES)}.")
for package in ("apps", "fmea_site"):  # as installing does
    compileall.compile_dir(ROOT / package, quiet=1)
started = processor_time()
print("| Work | Measured | Target |\n|---|---|---|")
for name in sys.argv[1:] or NAMES:
    importlib.import_module(f"benchmarks.{name}").run()
# On a shared host, time that other tenants take from this machine shows up in every figure.
stolen, total = (after - before for after, before in zip(processor_time(), started, strict=True))
print(f"\nProcessor time lost to the host: {stolen / total:.0%}")
sys.exit(bool(missed))
