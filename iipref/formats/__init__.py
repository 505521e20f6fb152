"""Model and solution files, read and written exactly. Each reader or writer is imported when it is needed."""

from iipref.formats.modellers.access import (
    from_model,
    from_pulp,
    held_solution,
    is_library_answer,
    is_library_model,
)
from iipref.formats.modellers.milp import from_milp
from iipref.formats.models.access import dumps, is_model_file, read, read_model, write
from iipref.formats.models.block_form import four_block
from iipref.formats.models.model import Expected, Model
from iipref.formats.models.names import written_names
from iipref.formats.solutions.reading import read_solution
from iipref.formats.solutions.solution import Solution, Tolerances
from iipref.formats.solutions.values import to_point, to_solution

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
    "is_library_model",
    "is_model_file",
    "read",
    "read_model",
    "read_solution",
    "to_point",
    "to_solution",
    "write",
    "written_names",
]
