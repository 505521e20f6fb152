"""What a solve returns."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from iipref.exact import Number, shorten, to_text

if TYPE_CHECKING:
    from iipref.proof.checker.certificate import Certificate

Status = Literal["optimal", "infeasible", "unbounded", "limit"]


@dataclass(frozen=True, repr=False)
class Result:
    """An answer and its proof.

    Under `limit`, `x` and `objective` are the best point so far, if any, and `bound` is a value that no
    point beats, if one was proved. Values include the problem's offset.
    """

    status: Status
    objective: Number | None = None
    x: tuple[Number, ...] | None = None
    bound: Number | None = None
    verified: bool = False
    """Whether the checker accepted `certificate`. Only a `limit` with nothing to show lacks one."""
    certificate: "Certificate | None" = field(default=None, compare=False)
    method: str = ""
    proved_by: str = ""
    """The method that made the proof. It differs from `method` where that has no proof of its own."""
    interrupted: bool = False
    """Whether the limit was a Ctrl-C."""
    work: dict[str, int] = field(default_factory=dict, compare=False)
    """Counts such as nodes, cuts or pivots. The keys depend on the method."""
    steps: tuple[Any, ...] = field(default=(), compare=False)
    """Under `trace=True`, the tableaus, cuts and corrections of a thesis method, in order."""
    optima: Any = field(default=None, compare=False)
    """The whole set of optima, when the explicit interval LP solved a relaxation."""
    stalled: bool = False
    """Whether the limit is that no engine can get further, however long it is given."""

    def __repr__(self) -> str:
        parts: list[str] = [self.status]
        if self.objective is not None and self.x is not None:
            point = ", ".join(map(to_text, self.x))
            parts.append(f"{shorten(to_text(self.objective))} at ({shorten(point, 60)})")
        return f"<Result: {' '.join(parts)}{', verified' if self.verified else ''}>"
