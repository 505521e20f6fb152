"""Model and solution files, read and written exactly, and the models of other Python libraries.

`models` gives a problem from a file, `modellers` from a library's object, and `solutions` gives someone's
answer to it. Every reader works on a `source`, which names the line of each error and warning, and takes the
same numbers for `infinity`.
"""

import importlib
from typing import TYPE_CHECKING, Any

from iipref.formats.models.access import dumps, is_model_file, read, read_model, write
from iipref.formats.models.model import Expected, Model

if TYPE_CHECKING:
    from iipref.formats.modellers.access import (
        from_model,
        from_pulp,
        held_solution,
        is_library_answer,
    )
    from iipref.formats.modellers.milp import from_milp
    from iipref.formats.models.block_form import four_block
    from iipref.formats.models.names import written_names
    from iipref.formats.solutions.reading import read_solution
    from iipref.formats.solutions.solution import Solution, Tolerances
    from iipref.formats.solutions.values import to_point, to_solution

# These are imported on first use, so that a small solve does not pay for them.
_LAZY = {
    "modellers.access": ("from_model", "from_pulp", "held_solution", "is_library_answer"),
    "modellers.milp": ("from_milp",),
    "models.block_form": ("four_block",),
    "models.names": ("written_names",),
    "solutions.reading": ("read_solution",),
    "solutions.solution": ("Solution", "Tolerances"),
    "solutions.values": ("to_point", "to_solution"),
}

__all__ = [
    "Expected",
    "Model",
    "Solution",
    "Tolerances",
    "dumps",
    "four_block",
    "from_milp",
    "from_model",
    "from_pulp",
    "held_solution",
    "is_library_answer",
    "is_model_file",
    "read",
    "read_model",
    "read_solution",
    "to_point",
    "to_solution",
    "write",
    "written_names",
]


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
