"""How far below the LP optimum the first integer points should lie. This only steers.

At the LP optimum, the nonbasic rows can retreat independently, each at its own cost. Of those retreats,
one in `det` is an integer point. The number within a given total cost is estimated at the saddle point:
each retreat is drawn with odds `exp(-θ * cost)`. All is done in logarithms, since any number may be huge.
"""

import math
from random import Random

from flint import fmpz_mat

from iipref.lattice.region import Region
from iipref.lp.matrices import dense_row

_MIXES = 8  # They leave the index too large by a small factor about one time in ten.


class Corner:
    def __init__(self, region: Region) -> None:
        """The LP must be at its optimum."""
        lp = region.lp
        log_det = math.log(int(lp.det))
        self._edges: list[tuple[float, float]] = []  # the logarithms of a unit's cost and of the choices
        self._log_free = 0.0  # of the choices that cost nothing, times the density of the lattice
        bounded = []
        for variable, cost in zip(lp.nonbasic, lp.row(region.gain_row), strict=True):
            width = region.width(variable)
            log_choices = math.inf if width is None else math.log(width + 1)
            if cost and width != 0:
                self._edges.append((math.log(abs(int(cost))) - log_det, log_choices))
            elif width is not None:
                self._log_free += log_choices
            else:
                continue
            bounded.append(variable)
        self._log_free -= log_det if len(bounded) == region.n else _log_index(region, bounded)

    def gap(self, log_points: float) -> int | None:
        """The loss of gain within which to expect that many points. None if it takes most of the region."""
        if not self._edges or self._log_free + sum(edge[1] for edge in self._edges) < log_points + 1:
            return None
        costs = [log_cost for log_cost, _ in self._edges]
        high = 3 - min(costs)
        low = -max(costs) - max(log_points - self._log_free, 0) - 3
        log_theta = (low + high) / 2
        for _ in range(60):
            count, loss, variance = self._tilted(log_theta)
            if abs(count - log_points) < 0.1 or high - low < 1e-3:
                break
            low, high = (log_theta, high) if count > log_points else (low, log_theta)
            newton = log_theta + (count - log_points) / (variance + 1e-9)
            log_theta = newton if low < newton < high else (low + high) / 2
        return _whole_exp(math.log(loss + 1e-300) - log_theta)

    def _tilted(self, log_theta: float) -> tuple[float, float, float]:
        """The logarithm of the count, and the mean and variance of θ times the loss."""
        count, loss, variance = self._log_free, 0.0, 0.0
        for log_cost, log_choices in self._edges:
            one = _geometric(log_theta + log_cost)
            past = _geometric(log_theta + log_cost + log_choices)
            count += one[0] - past[0]
            loss += one[1] - past[1]
            variance += one[2] - past[2]
        loss, variance = max(loss, 0.0), max(variance, 0.0)
        return count + loss - math.log1p(2 * math.pi * variance) / 2, loss, variance


def _geometric(log_rate: float) -> tuple[float, float, float]:
    """For odds `exp(-rate * k)` on k ≥ 0: their sum's logarithm, and the mean and variance of rate * k."""
    if log_rate > 6:
        return 0.0, 0.0, 0.0
    if log_rate < -30:
        return -log_rate, 1.0, 1.0
    rate = math.exp(log_rate)
    mean = rate / math.expm1(rate)
    return -math.log(-math.expm1(-rate)), mean, mean * (mean + rate)


def _log_index(region: Region, variables: list[int]) -> float:
    """The logarithm of how rare the values of these independent rows are among all integer vectors.

    That index divides the determinant of any square mix of the columns, and is mostly the gcd of a few.
    FLINT's Hermite form is exact, but on a small sparse matrix can take many seconds that no limit stops.
    """
    if not variables:
        return 0.0
    rows, random, index = fmpz_mat([dense_row(region.vector(v), region.n) for v in variables]), Random(0), 0
    for _ in range(_MIXES):
        region.poll()
        mix = [random.getrandbits(8) for _ in range(region.n * len(variables))]
        if (index := math.gcd(index, int((rows * fmpz_mat(region.n, len(variables), mix)).det()))) == 1:
            break
    return math.log(index or 1)


def _whole_exp(logarithm: float) -> int:
    shift = max(int(logarithm / math.log(2)) - 60, 0)
    return int(math.exp(logarithm - shift * math.log(2))) << shift
