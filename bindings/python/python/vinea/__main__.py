"""The `vinea` command."""

import signal
import sys

from . import _native
from ._screen import quieten_mesa


def main() -> int:
    """Runs the program on the command line's arguments, and returns its exit status."""
    # Python's own handler would wait for the program to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    quieten_mesa()
    return _native.main(["vinea", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
