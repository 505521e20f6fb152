"""Removing a variable: by its value, or by an equation that gives it in terms of others."""

from iipref.exact import Number, divide, magnitude, simplest
from iipref.lp.rows import Activity
from iipref.sparse.presolve.system import LOWER, UPPER, Row, System

# Each removal may add so many entries to the matrix. More make it smaller and denser.
_MOST_FILL = 10
# A continuous pivot is at least one part in so many of its row's largest entry: less harms the float LP.
_LEAST_PIVOT_SHARE = 1000
_LONGEST_ENTRY = 2**40  # in an equation that is added to other rows, whose entries must stay exact in doubles


def remove_if_fixed(system: System, j: int) -> bool:
    """Remove a variable that has one value, or that loses nothing at one of its bounds.

    In the second case that bound alone takes it out of each row, so what is left still follows from the
    problem.
    """
    cost = system.cost.entries.get(j, 0)
    for end, sign in ((LOWER, 1), (UPPER, -1)):
        value = system.bounds[end][j]
        if value is not None and (
            value == system.bounds[1 - end][j]
            or (
                sign * cost >= 0
                and all(row.sides[end ^ (row.entries[j] < 0)] is None for row in system.columns[j])
            )
        ):
            _substitute(system, j, Row({j: 1}, [value, value], system.bounds_as_row(j).proofs))
            return True
    return False


def remove_by_equation(system: System, row: Row, ends: tuple[Activity, Activity]) -> bool:
    """Remove one variable of a normalised equation, if that makes the problem smaller.

    `ends` is the row's range.
    """
    length, is_whole = len(row.entries), system.is_whole(row)
    largest = max(map(magnitude, row.entries.values()))
    best, least = None, (_MOST_FILL + 1, 0)
    for j, entry in row.entries.items():
        others = len(system.columns[j]) - 1
        fill = others * (length - 2) - length
        if (fill, others) >= least or (others and largest > _LONGEST_ENTRY):
            continue
        if system.integer[j]:
            can_go = is_whole and magnitude(entry) == 1
        else:
            is_free = system.bounds[LOWER][j] is None is system.bounds[UPPER][j]
            can_go = is_free or magnitude(entry) * _LEAST_PIVOT_SHARE >= largest
        # Else its bounds stay behind as a row, which is no loss only if that is short, or just the same row.
        if can_go and (
            length == 2 or not (others or system.integer[j]) or _is_implied_free(system, row, j, ends)
        ):
            best, least = j, (fill, others)
    if best is None:
        return False
    system.drop(row)
    bounds = system.bounds_as_row(best)
    if bounds.sides != [None, None]:
        system.insert(bounds)
    _substitute(system, best, row)
    return True


def _is_implied_free(system: System, row: Row, j: int, ends: tuple[Activity, Activity]) -> bool:
    """Whether the equation and the other variables' bounds keep `j` within its own."""
    entry, bounds = row.entries[j], system.bounds
    for end, sign in ((LOWER, 1), (UPPER, -1)):
        own, opposite = bounds[end ^ (entry < 0)][j], bounds[1 - end ^ (entry < 0)][j]
        if own is None:
            continue
        value, unbounded = ends[1 - end]
        rest = value - entry * (opposite or 0)
        if unbounded not in ([], [j]) or sign * (row.sides[end] or 0) < sign * (rest + entry * own):
            return False
    return True


def _substitute(system: System, j: int, equation: Row) -> None:
    entries, side, proofs = equation.entries, equation.sides[LOWER] or 0, tuple(equation.proofs)
    system.removed[j] = entries, side
    rest = [(k, entry) for k, entry in entries.items() if k != j]
    columns, system.columns[j] = system.columns[j], {}
    system.changed |= columns
    for row in [*columns, system.cost] if j in system.cost.entries else columns:
        times = divide(-row.entries.pop(j), entries[j])
        row.added.append((proofs, times))
        if side:
            row.sides = [None if old is None else simplest(old + times * side) for old in row.sides]
        for k, entry in rest:
            _add_entry(system, row, k, times * entry)


def _add_entry(system: System, row: Row, j: int, term: Number) -> None:
    if value := row.entries.get(j, 0) + term:
        row.entries[j] = value if type(value) is int else simplest(value)
        if row is not system.cost:
            system.columns[j][row] = None
    else:
        del row.entries[j]
        system.columns[j].pop(row, None)
