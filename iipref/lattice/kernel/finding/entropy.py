"""Where a region's integer points lie, by the principle of maximum entropy (Barvinok and Hartigan, 2010).

Let each row's value be drawn on its own, with odds `exp(tilt * value)` between its sides. With the tilts that
put the mean in the rows' column space, all points of the region are equally likely. So measured in each row's
standard deviation, they lie near a sphere around that mean, be the region a cube, a simplex or 0/1 vectors.
"""

import math
from typing import NamedTuple

import numpy as np

from iipref.compiling.arrays import Floats, Floats2

_MOST_STEPS, _CLOSE = 60, 0.01  # of Newton's method. The fit only steers, so it need not be closer.
_LEAST_VARIANCE = 1e-3  # so that a row that can hardly leave its side weighs much, but not infinitely


class Cloud(NamedTuple):
    mean: Floats
    """In the coordinates."""
    weights: Floats
    """By row, the inverse of the standard deviation."""
    log_radius: float
    """The mean of the logarithm of a point's squared distance from the mean."""
    log_spread: float
    """Its standard deviation."""


@np.errstate(all="raise", under="ignore")
def fit(rows: Floats2, lower: Floats, upper: Floats) -> Cloud:
    """The sides are finite and whole. Raises `FloatingPointError` if the region seems to be empty."""
    choices, middle = upper - lower + 1, (lower + upper) / 2
    if not (choices >= 1).all():
        raise FloatingPointError
    tilts = np.zeros(len(rows))
    entropy, means, variances = _moments(tilts, choices, middle)
    for _ in range(_MOST_STEPS):
        weights = variances**-0.5
        frame, triangle = np.linalg.qr(rows * weights[:, None])
        inside = frame.T @ (means * weights)
        miss = frame @ inside - means * weights
        if miss @ miss < _CLOSE:
            return Cloud(np.linalg.solve(triangle, inside), weights, *_radius(tilts, choices, frame))
        step = miss * weights
        while (moments := _moments(tilts + step, choices, middle))[0] > entropy:
            if np.abs(step / weights).max() < _CLOSE:
                break
            step /= 2
        tilts, (entropy, means, variances) = tilts + step, moments
        if not entropy > -1:
            break
    raise FloatingPointError


def _moments(tilts: Floats, choices: Floats, middle: Floats | float) -> tuple[float, Floats, Floats]:
    """The logarithm of the total odds, whose least value is the entropy, and each row's mean and variance."""
    half = tilts / 2
    size = np.abs([choices * half, half])
    small, x = size < 1e-2, np.maximum(size, 1e-2)
    fall = np.exp(-2 * x)
    # log(sinh(x) / x), and its first two derivatives.
    log_odds = np.where(small, size**2 / 6, x + np.log((1 - fall) / (2 * x)))
    slope = np.where(small, size / 3, (1 + fall) / (1 - fall) - 1 / x)
    bend = np.where(small, 1 / 3, 1 / x**2 - 4 * fall / (1 - fall) ** 2)
    return (
        float((np.log(choices) + log_odds[0] - log_odds[1] + tilts * middle).sum()),
        middle + np.sign(tilts) * (choices * slope[0] - slope[1]) / 2,
        np.maximum((choices**2 * bend[0] - bend[1]) / 4, _LEAST_VARIANCE),
    )


def _radius(tilts: Floats, choices: Floats, frame: Floats2) -> tuple[float, float]:
    """The squared distance is taken as log-normal, with moments from the rows' third and fourth cumulants."""
    count, dimension = frame.shape
    variances = _moments(tilts, choices, 0.0)[2]
    below, above = (_moments(tilts + h / variances**0.5, choices, 0.0)[2] / variances for h in (-0.1, 0.1))
    skews, excess = (above - below) / 0.2, (above + below - 2) / 0.01
    # The rows' dependence pins the part of the skew that lies outside their column space.
    pinned = skews @ skews - np.square(frame.T @ skews).sum()
    spread = math.log1p(max((np.clip(excess, -2, 8) + 2).sum() - pinned, 0) / count**2) + 1e-4
    # A nearer point is likelier to lie in that space.
    shift = min(spread * (count - dimension) / 2, math.log(count / dimension))
    return math.log(count) - spread / 2 - shift, math.sqrt(spread)
