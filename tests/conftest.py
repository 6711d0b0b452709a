import os

# Test workers share the cores, so each gets one BLAS thread.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
