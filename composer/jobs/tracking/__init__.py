"""MLflow as a view of a result folder. MLflow itself is imported only when a run starts."""

from composer.jobs.tracking.tracker import Tracker
from composer.jobs.tracking.views import job_links, sweep_links

__all__ = ["Tracker", "job_links", "sweep_links"]
