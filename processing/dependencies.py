"""Checking for the Python packages that `core` needs, and running it where they are safe."""

from __future__ import annotations

import importlib.util
import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any, TypeVar

from .installing import Host, clashing_shapely, missing_packages

T = TypeVar("T")

CORE = ("numpy", "shapely", "pyproj", "yaml")
_THREADS = ThreadPoolExecutor(16, "pipeline-risk")
_BUNDLING = ("shapely", "pyproj")


def on_python_thread(work: Callable[[], T], waiting: Callable[[], None] = lambda: None) -> T:
    """Run some work on a thread that Python owns, and call `waiting` on this one meanwhile.

    pyproj 3.7.0 to 3.7.2 crash the process when a Qt worker thread uses them a second time.
    """
    future = _THREADS.submit(work)
    while wait([future], 0.05).not_done:
        waiting()
    return future.result()


def _import(name: str) -> Any:
    """A package, or None.

    On Linux, pip's shapely and pyproj bring their own GEOS and PROJ. QGIS has others loaded under the same
    symbol names, and a mix of the two fails or crashes, so these packages are bound to their own.
    """
    bundled = name in _BUNDLING and name not in sys.modules and hasattr(os, "RTLD_DEEPBIND")
    flags = sys.getdlopenflags() if bundled else 0
    try:
        if bundled:
            importlib.import_module("numpy")
            found = importlib.util.find_spec(name)
            if found and found.origin and (Path(found.origin).parents[1] / f"{name}.libs").is_dir():
                sys.setdlopenflags(flags | os.RTLD_DEEPBIND)
        return importlib.import_module(name)
    except ImportError:
        return None
    finally:
        if bundled:
            sys.setdlopenflags(flags)


def bind_libraries() -> None:
    """Import shapely and pyproj properly, before another plugin can import them plainly."""
    if hasattr(os, "RTLD_DEEPBIND"):
        on_python_thread(lambda: [_import(name) for name in _BUNDLING])


def _usable(name: str) -> bool:
    module = _import(name)
    if module is None or name != "shapely":
        return module is not None
    if not hasattr(module, "to_wkb"):  # new in shapely 2; some builds give their version as "0+unknown"
        return False
    try:
        module.to_wkb(module.points(0, 0))
    except module.errors.ShapelyError:
        raise clashing_shapely(Host.here()) from None
    return True


def require(*packages: str) -> None:
    """Refuse to go on without some packages."""
    missing = on_python_thread(lambda: [name for name in packages if not _usable(name)])
    if missing:
        raise missing_packages(missing, Host.here())
