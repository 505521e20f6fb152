"""What a method hands to `solve()`, which believes none of it until the checker has."""

from dataclasses import dataclass, field
from typing import Any

from iipref.exact import Number
from iipref.proof.checker.certificate import Certificate
from iipref.result import Status


@dataclass(frozen=True)
class Outcome:
    """A method with no proof of its own leaves `certificate` out, and its `x` is certified another way."""

    status: Status
    x: tuple[Number, ...] | None = None
    certificate: Certificate | None = None
    fallback: Certificate | None = None
    """A short proof of less, for when time runs out while `certificate` is being checked."""
    interrupted: bool = False
    work: dict[str, int] = field(default_factory=dict)
    optima: Any = None
    stalled: bool = False
    """Whether a `limit` means that the method can get no further, however long it is given."""
