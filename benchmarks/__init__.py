"""Speed and memory, measured against their targets: `.venv/bin/python -m benchmarks`."""
