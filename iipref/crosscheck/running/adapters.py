"""Finding an oracle's adapter by its name, through the entry points of the installed packages."""

import importlib.machinery
import importlib.metadata
import importlib.util
import shlex
import sys
from collections.abc import Mapping
from pathlib import Path

import iipref
from iipref.crosscheck.protocol import Oracle
from iipref.errors import InputError
from iipref.exact import shorten

ENTRY_POINT_GROUP = "iipref.oracles"


class UnavailableError(InputError):
    """An oracle is known, but is not installed or cannot run on this machine."""


def oracle_names() -> list[str]:
    return sorted(importlib.metadata.entry_points(group=ENTRY_POINT_GROUP).names)


def load(name: str, options: Mapping[str, str]) -> Oracle:
    """In the worker: import the adapter, and let it check its options."""
    if name not in oracle_names():
        raise InputError(f"there is no oracle {shorten(name)!r}; choose from {', '.join(oracle_names())}")
    adapter: type[Oracle] | None = None
    try:
        _import_our_adapters()
        adapter = importlib.metadata.entry_points(group=ENTRY_POINT_GROUP)[name].load()
        oracle: Oracle = adapter(options)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and adapter and adapter.requires:
            reason = f"is not installed; get it with: pip install {shlex.quote(adapter.requires)}"
        elif isinstance(error, OSError):
            reason = f"is unavailable: {error}"
        else:
            reason = f"could not be loaded: {type(error).__name__}: {error}"
        raise UnavailableError(f"{name} {reason}") from None
    return oracle


def _import_our_adapters() -> None:
    """The package `oracles` lies beside ours. One of the user's, earlier on the path, would hide it."""
    spec = importlib.machinery.PathFinder.find_spec("oracles", [str(Path(iipref.__file__).parents[1])])
    if "oracles" not in sys.modules and spec and spec.loader:
        sys.modules["oracles"] = package = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(package)
