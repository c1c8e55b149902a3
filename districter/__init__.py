"""Starts the `districter` command.

The service's packages, `app`, `worker` and `migrations`, have names that many projects use. So the
wheel keeps them in `districter/service`, where no import finds them, and only the command puts that
folder on its path, ahead of all others. In a checkout they lie beside this package.
"""

import atexit
import gc
import sys
from importlib import import_module
from pathlib import Path


def main() -> None:
    here = Path(__file__).parent
    sys.path.insert(0, str(here / "service" if (here / "service").is_dir() else here.parent))
    # Nothing that an import makes is garbage, and looking for some is a quarter of a short command.
    gc.disable()
    import_module("app.settings")
    gc.freeze()
    gc.enable()
    atexit.register(gc.freeze)
    import_module("app.cli").main()
