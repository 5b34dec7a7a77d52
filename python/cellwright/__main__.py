"""The `cellwright` command."""

import os
import signal
import sys

from cellwright._native import program

# The live page's workers start in the user's folder, and must import nothing from there.
_AGAIN = "import sys; sys.path.append(sys.argv.pop(1)); import cellwright.__main__ as m; m.main()"


def main() -> None:
    """Hands the process over to the program."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    packages = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    again = [sys.executable, "-I", "-S", "-B", "-c", _AGAIN, packages]
    sys.exit(program(["cellwright", *sys.argv[1:]], again))


if __name__ == "__main__":
    main()
