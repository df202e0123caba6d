"""The product's random numbers, one at a time."""

import math
from statistics import NormalDist

import numpy as np

from sequential_farm.site import ticks
from windkeep_kernels.draws import Purpose, threefry

WHOLE_FARM = 0xFFFFFFFF  # in place of a turbine


def _words(seed, lifetime, turbine, purpose, subject, occurrence):
    def words(*values):
        return tuple(np.array(value, np.uint32, ndmin=1) for value in values)

    key = threefry(words(seed, 0), *words(lifetime, turbine))
    return threefry(key, *words((purpose << 24) + subject, occurrence))


def unit_exponential(seed, lifetime, turbine, mode, renewal):
    """The kernel's draw for one component's life. `seed` may be an array."""
    word, _ = _words(seed, lifetime, turbine, Purpose.RENEWAL, mode, renewal)
    return -np.log(((word >> 9) + 0.5) / 2**23).reshape(np.shape(seed))[()]


class Draw:
    """64 bits, as one fine number or four coarse ones. They are made only if they are used."""

    def __init__(self, *label):
        self._label, self._bits = label, None

    @property
    def uniform(self):
        return ((self._number() >> 41) + 0.5) / 2**23

    def part(self, number):
        return self._number() >> (48 - 16 * number) & 0xFFFF

    def level(self, part):
        """The product tabulates quantiles, in cells that are finer towards both tails."""
        bits = self.part(part)
        depth = min(bits, 0xFFFF - bits)
        width = 1 << max(depth.bit_length() - 9, 0)
        level = (depth - depth % width + width / 2) / 0x10000
        return level if bits == depth else 1 - level

    def value(self, distribution, part):
        if distribution.distribution == "fixed":
            return distribution.mean
        assert distribution.distribution == "uniform"
        return distribution.low + (distribution.high - distribution.low) * self.level(part)

    def lognormal(self, cov, part):
        """Of mean 1."""
        variance = math.log1p(cov**2)
        return math.exp(math.sqrt(variance) * NormalDist().inv_cdf(self.level(part)) - variance / 2)

    def ticks(self, hours, part):
        return ticks(self.value(hours, part))

    def _number(self):
        if self._bits is None:
            first, second = _words(*self._label)
            self._bits = int(first[0]) << 32 | int(second[0])
        return self._bits


def mean(distribution):
    if distribution.distribution == "uniform":
        return (distribution.low + distribution.high) / 2
    return distribution.mean
