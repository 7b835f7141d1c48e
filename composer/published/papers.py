"""The papers whose figures we quote, and the reasons to doubt some of those figures."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Paper:
    """A paper; `key` names both its own algorithm and the CSV file of its tables beside this module."""

    key: str
    name: str
    title: str
    runs: int


# SM-MFEA's paper prints no objective values, so it has no entry.
PAPERS = (
    Paper(
        "mmtea_dts",
        "MMTEA-DTS",
        "Multiobjective Multitasking Optimization with Decomposition-based Transfer Selection",
        runs=30,
    ),
    Paper(
        "ct_emt_moes",
        "CT-EMT-MOES",
        "Cultural transmission based multi-objective evolution strategy for evolutionary multitasking",
        runs=20,
    ),
    Paper(
        "emt_pd",
        "EMT-PD",
        "Multiobjective Evolutionary Multitasking With Two-Stage Adaptive Knowledge Transfer "
        "Based on Population Distribution",
        runs=30,
    ),
    Paper(
        "momfia",
        "MOMFIA",
        "Multiobjective multifactorial immune algorithm for multiobjective multitask optimization problems",
        runs=20,
    ),
)

# The words of the `doubt` column.
DOUBTS = {
    "distance_to_front": "On another scale: the authors' code measures from the members to the front (GD), not IGD.",
    "root_of_sum": "On another scale: the authors' code takes the root of the summed distances over the number of "
    "reference points, not their mean.",
    "reset_to_centre": "Not comparable: the authors' code resets stray children to the centre of the box, where "
    "this suite's optima lie.",
    "saved_results_differ": "Most results saved with the authors' code are several times the printed value.",
    "repeated": "The table prints one value for both tasks.",
    "exponent": "The exponent looks misprinted.",
    "damaged": "Read from a damaged copy of the table.",
    "other_dimension": "The paper's CPLX1 values fit a second task with 30 variables; the suite's has 10.",
    "other_function": "The authors' code for this task has half the ripples of the suite's function.",
}
