"""From overrides to checked settings and components. Importing this does not import torch or Hydra."""

from composer.config.components import build_algorithm, compose_algorithm
from composer.config.composed import Composed
from composer.config.loader import compose
from composer.config.settings import SLOTS, Settings, read_settings

__all__ = ["SLOTS", "Composed", "Settings", "build_algorithm", "compose", "compose_algorithm", "read_settings"]
