import gc
import os

# Test processes run side by side, and threaded BLAS in each would fight for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# With every library loaded, Python's usual pace of looking for garbage costs seconds in each long test.
gc.set_threshold(20_000)
