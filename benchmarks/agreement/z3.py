"""Hold the engine to Z3 on random mixed problems of every shape: `python -m benchmarks.agreement.z3`."""

import random
import sys

from benchmarks.agreement.isl import compare, random_problem
from iipref import Problem


def random_mixed_problem(rng: random.Random) -> Problem:
    """Up to 5 integer and 3 continuous variables."""
    return random_problem(rng, continuous=rng.randint(1, 3))


if __name__ == "__main__":
    sys.exit(compare("z3", random_mixed_problem, 10_000, __doc__))
