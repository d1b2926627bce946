"""Prints this Python's minor version and path, if it can build pyhybrid in a new environment."""

import importlib.util
import sys
import sysconfig
from pathlib import Path

has_headers = Path(sysconfig.get_path("include"), "Python.h").exists()
is_supported = sys.version_info >= (3, 10) and sys.version_info.releaselevel == "final"
if is_supported and has_headers and importlib.util.find_spec("ensurepip"):
    print(sys.version_info.minor, sys.executable)
