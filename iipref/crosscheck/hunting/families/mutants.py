"""Problems near to a user's own."""

from fractions import Fraction
from random import Random

from iipref.crosscheck import edits
from iipref.problem import Problem


def mutant(rng: Random, model: Problem) -> Problem:
    """A user's model after a few small changes, some of which keep its answer. A pure model stays pure."""
    mutations = _MUTATIONS if all(model.integer) else (*_MUTATIONS, _retype, _change_unit)
    for _ in range(rng.randint(1, 3)):
        model = rng.choice(mutations)(rng, model)
    return model


def _nudge(rng: Random, model: Problem) -> Problem:
    present = list(edits.numbers(model).items()) or [(edits.Place("offset"), 0)]
    place, value = rng.choice(present)
    changed = rng.choice([value + 1, value - 1, -value, 2 * value, 1000 * value, place.absent])
    return edits.with_numbers(model, {place: changed})


def _recost(rng: Random, model: Problem) -> Problem:
    return model.replace(c=[cost + rng.randint(-2, 2) for cost in model.c])


def _rescale(rng: Random, model: Problem) -> Problem:
    factor = Fraction(rng.choice(["-1", "3", "1e3", "1e6", "0.1"]))
    return edits.row_times(model, rng.randrange(model.m), factor) if model.m else model


def _translate(rng: Random, model: Problem) -> Problem:
    size = 10 ** rng.randint(0, 5)
    return edits.translated(model, {j: rng.randint(-size, size) for j in range(model.n)})


def _mirror(rng: Random, model: Problem) -> Problem:
    return edits.mirrored(model, rng.randrange(model.n)) if model.n else model


def _drop_row(rng: Random, model: Problem) -> Problem:
    return edits.without(model, [rng.randrange(model.m)]) if model.m else model


def _retype(rng: Random, model: Problem) -> Problem:
    return edits.retyped(model, rng.randrange(model.n))


def _change_unit(rng: Random, model: Problem) -> Problem:
    continuous = [j for j in range(model.n) if not model.integer[j]]
    unit = Fraction(rng.choice(["0.001", "0.1", "2", "1000"]))
    return edits.in_units(model, rng.choice(continuous), unit) if continuous else model


_MUTATIONS = (_nudge, _nudge, _recost, _rescale, _translate, _mirror, _drop_row)
