"""From overrides to checked settings and components. Importing this does not import torch."""

from composer.config.components import build_algorithm, compose_algorithm
from composer.config.loader import Composed, compose
from composer.config.settings import SLOTS, Settings, read_settings

__all__ = ["SLOTS", "Composed", "Settings", "build_algorithm", "compose", "compose_algorithm", "read_settings"]
