"""Rounds of cuts at the root.

Only those that stay tight to the end, and those they rest on, enter the proof.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from iipref.exact import IntVector
from iipref.lp.floats import FloatRows, Floats, Ints
from iipref.lp.program import Basis, Box, Program
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import Constraint
from iipref.sparse.float_lp import FloatLp, float_program
from iipref.sparse.kernel import data
from iipref.sparse.kernel.aggregation import select, separate
from iipref.sparse.kernel.data import Cuts
from iipref.sparse.kernel.mir import MOST_DIVISORS
from iipref.sparse.model import Model
from iipref.sparse.relaxation import Relaxation
from iipref.sparse.splits import prove_by_split

# More cuts give a better bound and a smaller tree, but dearer nodes and a longer check.
_MOST_ROUNDS, _CUTS_A_ROUND, _CANDIDATES = 50, 200, 3000
_MOST_TIMES_SLACK = 3  # rounds before a slack cut goes: sooner keeps the LP small, but it may be found again
# Cutting stops once so many rounds close less than this share of the gap. Going on only thickens the LP.
_STALL_ROUNDS, _STALL_SHARE = 3, 0.01
# Cuts may hold so many times the model's entries, and so many more. Past that, they cost more than they save.
_MOST_GROWTH, _FREE_ENTRIES = 2, 5000


@dataclass(eq=False)
class _Cut:
    """The kernel's fields and terms for one cut, and the cuts that stood after the model's rows then."""

    fields: Floats
    index: Ints
    first: Floats
    second: Floats
    earlier: "list[_Cut]"
    times_slack: int = 0
    proof: int = -1

    @property
    def length(self) -> int:
        return int(self.fields[data.COEFFICIENTS])

    def vector(self, start: int, end: int) -> IntVector:
        return tuple(
            sorted(zip(self.index[start:end].tolist(), map(int, self.first[start:end].tolist()), strict=True))
        )


class CutLoop:
    def __init__(self, relaxation: Relaxation, lp: FloatLp, poll: Callable[[], None]) -> None:
        """`lp` holds the root's basis. It is replaced as the cuts change."""
        self._relaxation, self.lp, self._runner, self._poll = relaxation, lp, lp.runner, poll
        self._model = relaxation.model
        self._cuts: list[_Cut] = []

    def run(self, cutoff: Callable[[], float]) -> None:
        """Go on while the bound rises and is below the cutoff."""
        if self.lp.solve(self._poll) != data.OPTIMAL:
            return
        bounds = [self._bound]
        for _ in range(_MOST_ROUNDS):
            if bounds[-1] > cutoff() or not (new := self._separate()):
                break
            is_slack = self._slack_cuts()
            for cut, slack in zip(self._cuts, is_slack, strict=True):
                cut.times_slack = cut.times_slack + 1 if slack else 0
            if not self._change([cut.times_slack < _MOST_TIMES_SLACK for cut in self._cuts], new):
                break
            bounds.append(self._bound)
            gap = cutoff() - bounds[0] if cutoff() < np.inf else bounds[-1] - bounds[0]
            if (
                len(bounds) > _STALL_ROUNDS
                and bounds[-1] - bounds[-1 - _STALL_ROUNDS] <= _STALL_SHARE * gap + 1e-9
            ):
                break
        self._change([not slack for slack in self._slack_cuts()], [])

    def proved_model(self, builder: ProofBuilder) -> Model:
        """The model with the cuts as its last rows, each proved."""
        model, nothing = self._model, [None] * len(self._cuts)
        rows = [*model.program.rows, *[cut.vector(0, cut.length) for cut in self._cuts]]
        return dataclasses.replace(
            model,
            program=Program(model.program.costs, rows),
            box=Box(
                [*model.box.lower, *[int(cut.fields[data.CUT_SIDE]) for cut in self._cuts]],
                [*model.box.upper, *nothing],
            ),
            lower_proofs=model.lower_proofs + [self._prove(cut, builder) for cut in self._cuts],
            upper_proofs=model.upper_proofs + [-1] * len(self._cuts),
        )

    @property
    def _bound(self) -> float:
        return float(self.lp.lp.numbers[data.OBJECTIVE])

    def _slack_cuts(self) -> list[bool]:
        return list(self.lp.lp.state[len(self._model.box.lower) :] == data.BASIC)

    def _lp_with(self, cuts: list[_Cut]) -> FloatLp:
        lengths = np.array([cut.length for cut in cuts], np.int64)
        start = np.concatenate([[0], np.cumsum(lengths)])
        column = np.concatenate([np.empty(0, np.int64), *[cut.index[: cut.length] for cut in cuts]])
        entry = np.concatenate([np.empty(0), *[cut.first[: cut.length] for cut in cuts]])
        unit = np.ldexp(1.0, np.frexp(np.maximum.reduceat(np.abs(entry), start[:-1]))[1] - 1)
        sides = np.array([cut.fields[data.CUT_SIDE] for cut in cuts]) / unit
        rows = FloatRows(start, column, entry / np.repeat(unit, lengths), unit)
        return FloatLp(float_program(self._relaxation, (rows, sides)), Basis(), self._runner)

    def _change(self, keep: list[bool], new: list[_Cut]) -> bool:
        """Solve with other cuts, from the last basis. Unless that ends at an optimum, nothing changes."""
        cuts = [cut for cut, kept in zip(self._cuts, keep, strict=True) if kept] + new
        lp, kept = self._lp_with(cuts), np.flatnonzero([True] * len(self._model.box.lower) + keep)
        lp.lp.state[: len(kept)], lp.lp.state[len(kept) :] = self.lp.lp.state[kept], data.BASIC
        lp.lp.edge_weight[: len(kept)] = self.lp.lp.edge_weight[kept]
        if lp.solve(self._poll) != data.OPTIMAL:
            return False
        self.lp, self._cuts = lp, cuts
        return True

    def _separate(self) -> list[_Cut]:
        lp, size = self.lp, self.lp.matrix.n + self.lp.matrix.m
        capacity = 20 * size + 1_000_000
        found = Cuts(
            counters=np.zeros(data.CUT_COUNTERS, np.int64),
            fields=np.empty((_CANDIDATES, data.CUT_FIELDS)),
            position=np.empty(capacity, np.int64),
            first=np.empty(capacity),
            second=np.empty(capacity),
            order=np.empty(_CANDIDATES, np.int64),
            way=np.empty(size, np.int64),
            variable_bound=np.empty(size, np.int64),
            room=np.empty(size),
            divisors=np.empty(MOST_DIVISORS),
            most=_CANDIDATES,
            capacity=capacity,
        )
        look = self._runner.bind(separate, lp.matrix, lp.lp, lp.etas, lp.sums, found)
        while look(lp.work_limit):
            self._poll()
        fields = found.fields[: found.counters[data.CUTS_OUT]]
        # Of two cuts that are about as deep, the sparser is cheaper at every node.
        merit = fields[:, data.EFFICACY] / np.sqrt(1 + fields[:, data.COEFFICIENTS] / 50)
        found.order[: len(fields)] = np.argsort(-merit, kind="stable")
        chosen = self._runner.bind(select, lp.sums, found)(_CUTS_A_ROUND)
        model_entries = len(self._relaxation.rows.entry)
        tight = sum(
            [cut.length for cut, slack in zip(self._cuts, self._slack_cuts(), strict=True) if not slack]
        )
        room, cuts = _MOST_GROWTH * model_entries + _FREE_ENTRIES - tight, []
        for row in fields[found.order[:chosen]]:
            start = int(row[data.FIRST_TERM])
            terms = slice(start, start + int(row[data.COEFFICIENTS : data.ROW_TERMS + 1].sum()))
            if (room := room - row[data.COEFFICIENTS]) >= 0:
                first, second = found.first[terms].copy(), found.second[terms].copy()
                cuts.append(_Cut(row, found.position[terms].copy(), first, second, self._cuts))
        return cuts

    def _prove(self, cut: _Cut, builder: ProofBuilder) -> int:
        if cut.proof >= 0:
            return cut.proof
        self._poll()
        model, fields = self._model, cut.fields
        rows_at, model_rows = cut.length + int(fields[data.DIRECTION_TERMS]), len(model.program.rows)

        def case(weight: float, weights: Floats) -> tuple[int, dict[int, int]]:
            cited = {}
            for i, each in zip(cut.index[rows_at:].tolist(), weights[rows_at:].tolist(), strict=True):
                if each and i >= model_rows:
                    cited[self._prove(cut.earlier[i - model_rows], builder)] = int(each)
                elif each:
                    cited[(model.lower_proofs if each > 0 else model.upper_proofs)[model.n + i]] = int(each)
            return int(weight), cited

        cases = case(fields[data.FIRST_WEIGHT], cut.first), case(fields[data.SECOND_WEIGHT], cut.second)
        goal = Constraint(model.in_problem(cut.vector(0, cut.length)), ">=", int(fields[data.CUT_SIDE]))
        split = model.in_problem(cut.vector(cut.length, rows_at)), int(fields[data.SPLIT_SIDE])
        cut.proof = prove_by_split(builder, goal, int(fields[data.GOAL_WEIGHT]), split, cases, model.bounds)
        return cut.proof
