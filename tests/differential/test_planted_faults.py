"""A fault planted in each method is caught, by the proof's check and, without that, by brute force too."""

from itertools import islice

import pytest

import iipref
from iipref import lattice, thesis
from iipref.deadline import Deadline
from iipref.thesis import gomory, singular
from iipref.thesis.enumeration import scheme as enumeration
from iipref.thesis.interval_lp import IntervalLP
from iipref.thesis.tableau import Row, Tableau
from tests.differential.brute_force import brute_force
from tests.differential.problems import assert_solves, shipped_problems

PROBLEMS = [model.problem for name, model in shipped_problems().items() if name.startswith("errata-")]


def cuts_too_deep(pivot):
    return lambda self, row, s, slack: pivot(self, [row[0] - ("cut" in slack.label), *row[1:]], s, slack)


def misses_half_the_lattice(hermite_form):
    def doubled(*arguments):
        return [tuple(tuple(2 * value for value in row) for row in part) for part in hermite_form(*arguments)]

    return doubled


def fixes_the_split_variables(_):
    return lambda label, below=None, above=None, bound=None: Row(label, below, above, bound and 0)


def skips_the_zero_correction(in_cost_order):
    return lambda *arguments: islice(in_cost_order(*arguments), 1, None)


def shrinks_the_box(box):
    return lambda *arguments: [(low + 2, high - 2) for low, high in box(*arguments)]


def takes_the_wrong_corner(corner):
    return lambda self, signs: corner(self, [-sign for sign in signs])


def opens_the_intervals(solve):
    return lambda problem, *rest: solve(problem.replace(upper=[side - 1 for side in problem.upper]), *rest)


FAULTS = [
    ("condensed", Tableau, "pivot", cuts_too_deep),
    ("condensed", singular, "hermite_form", misses_half_the_lattice),
    ("condensed-split", singular, "Row", fixes_the_split_variables),
    ("enumeration", enumeration, "in_cost_order", skips_the_zero_correction),
    ("gomory", gomory, "box", shrinks_the_box),
    ("lattice", lattice, "solve", opens_the_intervals),
]


@pytest.fixture(params=FAULTS, ids=lambda fault: f"{fault[0]} {fault[3].__name__}")
def faulty_method(request, monkeypatch):
    method, owner, name, plant = request.param
    monkeypatch.setattr(owner, name, plant(getattr(owner, name)))
    return method


def test_a_faulty_method_gives_an_error_and_never_a_wrong_answer(faulty_method):
    caught = 0
    for problem in PROBLEMS:
        try:
            assert_solves(problem, faulty_method, brute_force(problem))
        except iipref.InternalError:
            caught += 1
    assert caught


def test_brute_force_sees_the_fault_without_the_checker(faulty_method, monkeypatch):
    monkeypatch.setattr(enumeration, "write_splits", lambda *_: None)

    def is_wrong(problem):
        if faulty_method == "lattice":
            outcome = lattice.solve(problem, Deadline(60))
        else:
            outcome = thesis.solve(problem, faulty_method, Deadline(60), None)
        status, objective = brute_force(problem)
        return outcome.status != status or (outcome.x is not None and problem.value(outcome.x) != objective)

    assert any(map(is_wrong, PROBLEMS))


def test_a_fault_in_the_interval_lp_is_caught(monkeypatch):
    monkeypatch.setattr(IntervalLP, "corner", takes_the_wrong_corner(IntervalLP.corner))
    with pytest.raises(iipref.InternalError):
        iipref.solve(shipped_problems()["thesis-A2.16"].problem, "condensed", relax=True)
