from fractions import Fraction

import pytest

import iipref
from benchmarks.agreement import questions as questions_agreement
from benchmarks.questions import infeasible_models
from iipref import InputError, Problem, Result
from iipref.deadline import Deadline, LimitReached
from iipref.exact import dense
from iipref.questions import asking, explaining
from iipref.questions.conflicts import search
from iipref.questions.conflicts.sides import sides_of
from iipref.questions.conflicts.witnesses import of_circuit

HALF = Fraction(1, 2)
PLAN = Problem(
    [70, 30, 55],
    [[5, 2, 4], [3, 2, 3], [-4, 1, 0], [1, 0, 0], [0, 0, 1]],
    [None, None, 0, 10, 8],
    [190, 130, None, None, None],
    bounds=[(0, None)] * 3,
    variables=["tables", "chairs", "desks"],
    row_names=["wood", "labour", "sets", "order[1]", "order[2]"],
)


def pigeons(holes):
    """One pigeon too many, with a row for each pair that may not share a hole. Fractions would do."""
    birds = range(holes + 1)
    rows = [{bird * holes + hole: 1 for hole in range(holes)} for bird in birds]
    pairs = [{a * holes + h: 1, b * holes + h: 1} for h in range(holes) for a in birds for b in range(a)]
    lower, upper = [1] * len(rows) + [None] * len(pairs), [None] * len(rows) + [1] * len(pairs)
    return Problem([0] * holes * len(birds), rows + pairs, lower, upper, bounds=[(0, 1)] * holes * len(birds))


def names(found):
    return [member.name for member in found.conflict]


def weighted_sum(problem, weights):
    """The coefficients and the side."""
    constraints = {side.member: side.constraint for side in sides_of(problem)}
    rows = [
        [w * a for a in (*dense(constraints[m].vector, problem.n), constraints[m].side)]
        for m, w in weights.items()
    ]
    return [sum(column) for column in zip(*rows, strict=True)]


def test_a_linear_conflict_comes_with_its_sum_and_a_point_for_each_member():
    found = iipref.explain(PLAN)
    assert found.conflict == (
        ("row", "labour", "upper"),
        ("row", "sets", "lower"),
        ("row", "order[1]", "lower"),
        ("row", "order[2]", "lower"),
    )
    assert (found.status, found.minimal, found.needs_integrality) == ("infeasible", True, False)
    assert weighted_sum(PLAN, found.weights) == [0, 0, 0, 1]
    assert all((weight > 0) == (member.side == "lower") for member, weight in found.weights.items())
    for name, x in zip(names(found), found.witnesses, strict=True):
        assert [each.name for each in PLAN.violations(x) if each.name in names(found)] == [name]
    assert repr(found) == "<Explanation: infeasible, a minimal conflict of 4, verified>"


@pytest.mark.parametrize(
    ("keep", "conflict"),
    [
        (["order[1]"], ["labour", "sets", "order[2]"]),
        ("order*", ["labour", "sets"]),
        (["*"], []),
    ],
)
def test_what_is_kept_is_in_force_and_is_no_member(keep, conflict):
    found = iipref.explain(PLAN, keep)
    assert (names(found), found.minimal, len(found.kept)) == (conflict, True, 4 - len(conflict))


def test_what_is_kept_can_make_a_linear_conflict_need_integrality():
    problem = Problem([0], [[2], [1], [1]], [1, 5, None], [1, None, 4])
    found = iipref.explain(problem, keep=["r1"])
    assert found.minimal
    assert names(found) == []
    assert (found.needs_integrality, found.divisibility.divisor) == (True, 2)


@pytest.mark.parametrize(
    ("keep", "message"),
    [(["labor"], "did you mean 'labour'"), (["z*"], "no row or variable has that name$"), ([3], "not 3")],
)
def test_a_name_that_is_not_there(keep, message):
    with pytest.raises(InputError, match=message):
        iipref.explain(PLAN, keep)


@pytest.mark.parametrize(
    ("problem", "size", "lower", "upper", "divisor"),
    [
        (Problem([0, 0], [[6, 9]], [4], [5]), 2, 4, 5, 3),
        (Problem([0], bounds=[("0.2", "0.8")]), 2, Fraction(1, 5), Fraction(4, 5), 1),
        (Problem([0, 0], [[1, 1], [-2, -2]], [HALF, "-1.5"]), 2, 1, 3 * HALF, 2),
        # x is even and odd.
        (Problem([0] * 3, [[1, -2, 0], [1, 0, -2]], [0, 1], [0, 1]), 4, 1, 1, 2),
        # The same, with x continuous.
        (Problem([0] * 3, [[1, -2, 0], [1, 0, -2]], [0, 1], [0, 1], integer=[0, 1, 1]), 4, 1, 1, 2),
        (Problem([0] * 3, [[1, -4, 0], [1, 0, -4]], [0, 1], [0, 3], bounds=[(0, 99)] * 3), 4, 1, 3, 4),
    ],
)
def test_divisibility(problem, size, lower, upper, divisor):
    found = iipref.explain(problem)
    reason = found.divisibility
    assert (len(found.conflict), found.minimal, found.needs_integrality) == (size, True, True)
    assert (reason.lower, reason.upper, reason.divisor) == (lower, upper, divisor)
    for side, is_lower in ((lower, True), (upper, False)):
        half = {m: w for m, w in reason.weights.items() if ((w > 0) == (m.side == "lower")) == is_lower}
        assert weighted_sum(problem, half) == [*dense(reason.vector, problem.n), side]


@pytest.mark.parametrize(
    ("problem", "conflict"),
    [
        (Problem([], [[]], [1]), [("row", "r1", "lower")]),
        (Problem([0], [[0], [1]], [None, 0], [-1, 0]), [("row", "r1", "upper")]),
        (
            Problem([0], bounds=[(2, 1)], integer=[False]),
            [("bound", "x1", "lower"), ("bound", "x1", "upper")],
        ),
        (Problem([0], [[1]], [2], [1], row_names=["x1"]), [("row", "x1", "lower"), ("row", "x1", "upper")]),
    ],
)
def test_conflicts_at_the_edge(problem, conflict):
    found = iipref.explain(problem)
    assert (list(found.conflict), found.minimal, found.needs_integrality) == (conflict, True, False)


def test_an_integer_conflict_with_no_short_reason():
    problem = pigeons(2)
    found = iipref.explain(problem)
    assert (found.minimal, found.needs_integrality, found.weights) == (True, True, None)
    assert len([member for member in found.conflict if member.kind == "row"]) == problem.m


@pytest.mark.parametrize("stop", [LimitReached, KeyboardInterrupt])
@pytest.mark.parametrize("solves", [0, 1, 3])
def test_when_stopped_the_set_is_still_a_proved_conflict(monkeypatch, stop, solves):
    allowed = iter(range(solves))

    def ask(*arguments):
        if next(allowed, None) is None:
            raise stop
        return asking.ask(*arguments)

    monkeypatch.setattr(search, "ask", ask)
    problem = pigeons(3)
    found = iipref.explain(problem)
    assert (found.minimal, found.witnesses, found.interrupted) == (False, None, stop is KeyboardInterrupt)
    assert found.needs_integrality is (True if solves else None)
    assert iipref.verify(problem, found.certificate)[::3] == ("infeasible", False)


def test_with_no_time_to_see_what_a_proof_cites_all_is_kept(monkeypatch):
    monkeypatch.setattr(explaining, "SHRINKING_SECONDS", 0)
    found = iipref.explain(PLAN)
    assert (len(found.conflict), found.minimal, found.verified) == (8, False, True)


def test_with_no_time_to_check_the_witnesses_they_are_dropped(monkeypatch):
    deadlines = iter([Deadline(), Deadline(), Deadline(0)])  # for solving, shrinking and checking
    monkeypatch.setattr(explaining, "Deadline", lambda _: next(deadlines))
    found = iipref.explain(PLAN)
    assert (len(found.conflict), found.minimal, found.witnesses) == (4, False, None)


def test_a_long_linear_conflict_takes_one_solve(monkeypatch):
    """Each of 200 variables exceeds the one before by a fraction, and the last is too low for that."""
    asked = []
    monkeypatch.setattr(search, "ask", lambda *arguments: asked.append(1) or asking.ask(*arguments))
    rows = [{j: -3, j + 1: 3} for j in range(199)]
    problem = Problem([0] * 200, rows, [1] * 199, bounds=[(0, None), *[(None, None)] * 198, (None, 60)])
    found = iipref.explain(problem)
    assert (len(found.conflict), found.minimal, len(asked)) == (201, True, 1)


def test_a_linear_conflict_that_is_not_minimal_has_no_witnesses():
    twice = Problem([0], [[1], [2]], [1, 1], bounds=[(None, 0)])
    assert of_circuit(sides_of(twice), 1, lambda: None) == {}


def test_a_hard_member_waits_for_more_patience(monkeypatch):
    def ask(problem, deadline, patience=1e9):
        return Result("limit") if patience < 3 else asking.ask(problem, deadline)

    monkeypatch.setattr(search, "ask", ask)
    assert iipref.explain(pigeons(2)).minimal


def test_unbounded():
    problem = Problem([1, 1], [[1, -2]], [1], [1], bounds=[(0, None)] * 2)
    found = iipref.explain(problem)
    assert (found.status, found.ray, problem.violations(found.x)) == ("unbounded", (2, 1), [])


@pytest.mark.parametrize(
    ("problem", "unique"),
    [
        (Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15]), True),
        (Problem([1, 1], [[1, 1]], None, [3], bounds=[(0, None)] * 2), False),
        (Problem([1, 1], [[1, 1]], None, [3]), False),
        (Problem([1, 0], bounds=[(0, 3), (0, None)], integer=[True, False]), True),
        (Problem([0], bounds=[(0, 1)], integer=[False]), True),
    ],
)
def test_uniqueness(problem, unique):
    found = iipref.explain(problem)
    assert (found.status, found.unique, found.other is None) == ("optimal", unique, unique)
    if not unique:
        assert found.other != found.x
        assert (problem.violations(found.other), problem.value(found.other)) == ([], found.objective)
    proved = iipref.verify(problem, found.certificate)
    assert (proved.listed, proved.objective) == (2 - unique, found.objective)
    assert ("not unique" not in repr(found)) == unique


def test_uniqueness_is_left_open_at_a_limit(monkeypatch):
    monkeypatch.setattr(explaining, "Deadline", lambda _: Deadline(0))
    found = iipref.explain(Problem([1], bounds=[(0, 3)]))
    assert (found.status, found.objective, found.unique, found.verified) == ("optimal", 3, None, True)


def test_no_time_and_bad_arguments():
    assert iipref.explain(pigeons(3), time_limit=0).status == "limit"
    for arguments in [("model.lp",), (PLAN, (), -1)]:
        with pytest.raises(InputError):
            iipref.explain(*arguments)


def test_random_problems_agree_with_z3_and_brute_force():
    tally = questions_agreement.run(50, seed=1)
    assert [finding for finding in tally if finding.startswith("FAILED")] == []
    assert len(tally) >= 10, "nearly every kind of answer occurs"


@pytest.mark.filterwarnings("ignore::iipref.InputWarning")
def test_small_public_models_are_explained_minimally(public_data):
    small = [problem for path in infeasible_models(public_data) if (problem := iipref.read(path)).m < 15]
    assert len(small) > 10
    assert all(iipref.explain(problem).minimal for problem in small)
