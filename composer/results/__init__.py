"""Result folders and the results in them. Nothing here imports torch, Hydra or MLflow."""

from composer.results.files import FORMAT_VERSION
from composer.results.folder import SCORE_COLUMNS, Folder, find_folders, load_result
from composer.results.manifest import Manifest, ProblemPlan
from composer.results.parts import BestSeen, Front, History, TaskInfo
from composer.results.result import Result
from composer.results.transfers import Transfers

__all__ = [
    "FORMAT_VERSION",
    "SCORE_COLUMNS",
    "BestSeen",
    "Folder",
    "Front",
    "History",
    "Manifest",
    "ProblemPlan",
    "Result",
    "TaskInfo",
    "Transfers",
    "find_folders",
    "load_result",
]
