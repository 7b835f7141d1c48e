import gc
import os

gc.set_threshold(50_000)  # With all the libraries loaded, collecting at the default rate takes a tenth of the time.
os.environ["MLFLOW_DISABLE_TELEMETRY"] = "true"
os.environ.pop("MLFLOW_TRACKING_URI", None)
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ["COMPOSER_OFFLINE"] = "1"
os.environ["COMPOSER_QUIET_COMPILING"] = "1"  # Which test is the first to need a kernel is a matter of chance.
