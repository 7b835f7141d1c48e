"""Why a run stopped."""

from collections import Counter
from collections.abc import Iterable

# A block's file holds a reason's place in this list, so new ones go at its end.
REASONS = ("budget", "target", "exhausted", "time", "callback", "interrupt", "error", "running")
FINAL = ("budget", "target", "exhausted")
"""After these a run has ended. After any other, the same job in the same folder goes on with it."""
BROKEN_OFF = ("interrupt", "error")

_PHRASES = {
    "budget": "spent the budget",
    "target": "reached the target",
    "exhausted": "tried every point",
    "time": "ran out of time",
    "callback": "were stopped by the callback",
    "interrupt": "were interrupted",
    "error": "were ended by an error",
    "running": "are under way",
}


def in_words(reasons: Iterable[str]) -> str:
    """Return a phrase such as "7 runs reached the target, 3 runs spent the budget"."""
    phrases = []
    for reason, count in Counter(reasons).most_common():
        verb = _PHRASES[reason] if count > 1 else _PHRASES[reason].replace("were", "was").replace("are ", "is ")
        phrases.append(f"{count} run{'s' * (count > 1)} {verb}")
    return ", ".join(phrases)
