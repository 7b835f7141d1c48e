"""MLflow as a view of a result folder. MLflow itself is imported only when a run starts."""

from composer.jobs.tracking.address import open_in_mlflow
from composer.jobs.tracking.tracker import Tracker

__all__ = ["Tracker", "open_in_mlflow"]
