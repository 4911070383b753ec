import os

# The suite runs on several workers; threads inside each would only fight them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
