from dataclasses import dataclass

from composer.components.nesting.switch import LaneSwitch
from composer.engine import Component
from composer.toolbox import Checked


@dataclass(kw_only=True)
class ByLane(Checked, LaneSwitch):
    """Uses `lane` in the steps that the variation has taken for itself, and `usual` in the others.

    Args:
        usual: the component of the ordinary steps.
        lane: the component of the steps whose children the variation alone makes.
    """

    usual: Component
    lane: Component
