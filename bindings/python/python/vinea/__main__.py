"""The `vinea` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the program on the command line's arguments, and returns its exit status."""
    # Python's own handler would wait for the program to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["vinea", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
