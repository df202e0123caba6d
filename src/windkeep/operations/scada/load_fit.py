"""A load indicator as a function of SCADA signals, fitted case by case."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy import linalg

from windkeep.operations.arrays import Floats, Ints
from windkeep.operations.scada.load_cases import CASES

ROWS_PER_TERM = 10  # a case with fewer measurements gets a simpler fit
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Surface:
    """A least-squares polynomial, held level beyond the signals that it has seen."""

    low: Floats  # [signal]
    high: Floats  # [signal]
    degree: int
    coefficients: Floats  # [term]
    scatter: float = 1.0

    @classmethod
    def fit(cls, signals: Floats, loads: Floats, exponent: float) -> "Surface":
        low, high = signals.min(axis=0), signals.max(axis=0)
        enough = [len(loads) >= ROWS_PER_TERM * len(_products(len(low), d)) for d in (1, 2)]
        terms = _terms(signals, low, high, sum(enough))
        coefficients = linalg.lstsq(terms, loads, cond=1e-10)[0]
        # Fatigue sums a high power of the load, which its scatter about the fit raises.
        fitted = (np.maximum(terms @ coefficients, 0) ** exponent).sum()
        scatter = ((loads**exponent).sum() / fitted) ** (1 / exponent) if fitted else 1.0
        return cls(low, high, sum(enough), coefficients, scatter)

    def at(self, signals: Floats) -> Floats:
        parts = [
            _terms(part, self.low, self.high, self.degree) @ self.coefficients
            for part in np.array_split(signals, len(signals) // _ROWS_AT_ONCE + 1)
        ]
        return self.scatter * np.maximum(np.concatenate(parts), 0)


@dataclass(frozen=True)
class LoadRecords:
    signals: Floats  # [record, signal]
    case: Ints  # [record]
    loads: Floats  # [record]

    def take(self, rows: np.ndarray) -> "LoadRecords":
        return LoadRecords(self.signals[rows], self.case[rows], self.loads[rows])


def fit_cases(
    measured: LoadRecords, simulated: LoadRecords | None, exponent: float
) -> list[Surface]:
    """Simulated loads join a case that is too sparse for a full fit. One with no loads at all
    takes the fit to all cases together."""
    full = ROWS_PER_TERM * len(_products(measured.signals.shape[1], 2))
    surfaces, pooled = [], None
    for case in range(len(CASES)):
        own = [measured.take(measured.case == case)]
        if simulated is not None and len(own[0].loads) < full:
            own.append(simulated.take(simulated.case == case))
        loads = np.concatenate([part.loads for part in own])
        if len(loads):
            signals = np.concatenate([part.signals for part in own])
            surfaces.append(Surface.fit(signals, loads, exponent))
        else:
            pooled = pooled or Surface.fit(measured.signals, measured.loads, exponent)
            surfaces.append(pooled)
    return surfaces


def predict(surfaces: list[Surface], signals: Floats, case: Ints) -> Floats:
    loads = np.full(len(case), np.nan)
    for index, surface in enumerate(surfaces):
        loads[case == index] = surface.at(signals[case == index])
    return loads


def _products(signals: int, degree: int) -> list[tuple[int, ...]]:
    """The signals that each term multiplies."""
    return [c for n in range(degree + 1) for c in combinations_with_replacement(range(signals), n)]


def _terms(signals: Floats, low: Floats, high: Floats, degree: int) -> Floats:
    scaled = (2 * np.clip(signals, low, high) - low - high) / np.where(high > low, high - low, 1)
    products = _products(len(low), degree)
    return np.column_stack([scaled[:, list(product)].prod(axis=1) for product in products])
