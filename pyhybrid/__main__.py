"""Makes ``python -m pyhybrid`` the same as the ``pyhybrid`` command."""

from pyhybrid.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
