"""Put every shipped option through every case of the checker: `python -m benchmarks.check_options [SLOT ...]`.

The tests give each option only two of the cases, since all of them take minutes.
"""

import argparse
import sys

from composer import check_component
from composer.config.folders import CONF, SLOTS


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("slots", nargs="*", metavar="SLOT", help="check only these slots")
    slots = parser.parse_args().slots
    if unknown := set(slots) - set(SLOTS):
        parser.error(f"unknown slot {unknown.pop()!r}: choose from {', '.join(SLOTS)}")
    options = [(slot, path.stem) for slot in slots or SLOTS for path in sorted((CONF / slot).glob("*.yaml"))]
    failed = 0
    for slot, option in options:
        try:
            check_component(option, slot)
        except AssertionError as error:
            failed += 1
            print(f"{slot}={option}: {error}", flush=True)
    print(f"{len(options) - failed} of {len(options)} options pass")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
