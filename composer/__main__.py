"""`python -m composer [overrides]`."""

import os
import sys

if __name__ == "__main__":
    # Cores go to worker processes, so each needs one thread. These are read when numpy is first imported.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")

    from composer.cli.main import main

    sys.exit(main(sys.argv[1:]))
