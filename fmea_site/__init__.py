"""Settings, URLs and entry points."""

import gc
import os

# Imports and scoring make hundreds of thousands of objects that all stay in use. Looking for
# garbage after every 700, as Python does, slows them for nothing. The second number is
# small because that pass stops every thread for as long as it has objects to look at.
gc.set_threshold(100_000, 2, 200)
# Our matrices are narrow: more threads would only spin, and take the processor from requests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
