"""The `repsat` command that pip installs."""

import os
import signal
import sys

from . import _native


def main() -> None:
    # Python changes these signal handlers, and the command expects them as a shell leaves them.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    for name in _native.HARMFUL_VARIABLES:
        os.environ.pop(name, None)
    _native.run_command(sys.argv, os.path.abspath(sys.argv[0]))
