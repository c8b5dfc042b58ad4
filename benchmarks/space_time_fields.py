"""Simulated Gaussian fields whose correlation in space and time is known.

The formula is written out here apart from windtail's, so that each checks the other.
"""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from windtail.common.durations import DAY
from windtail.dependence.common.clock import Clock
from windtail.records.timeline import Timeline

ALL_YEAR = tuple(range(1, 13))


@dataclass(frozen=True)
class Truth:
    nugget: float = 0.1
    c: float = 0.002
    a: float = 1.0
    alpha: float = 0.8
    beta: float = 0.0
    travelling_share: float = 0.0
    v_east: float = 0.0
    v_north: float = 0.0
    reach_km: float = 800.0

    def matrices(self, points: np.ndarray, days: np.ndarray) -> np.ndarray:
        """(lags, i, j): the correlation of place i with place j so many `days` later."""
        u = days[:, None, None]
        h = (points[None] - points[:, None]) @ [1, 1j]
        psi = 1 + self.a * np.abs(u) ** (2 * self.alpha)
        shared = np.exp(-self.c * np.abs(h) * psi ** (-self.beta / 2))
        symmetric = ((1 - self.nugget) * shared + self.nugget * np.eye(len(points))) / psi
        drift = np.abs(h - complex(self.v_east, self.v_north) * u)
        travelling = np.clip(1 - drift / self.reach_km, 0, None) ** 1.5
        return symmetric + self.travelling_share * (travelling - symmetric)


IRISH = Truth(nugget=0.0697, c=0.00134, a=0.958, alpha=0.805)  # their separable fit


def scattered(count: int, seed: int = 0) -> np.ndarray:
    """Points on a plane of about Ireland's size, in km."""
    return np.random.default_rng(seed).uniform([-150, -200], [150, 200], (count, 2))


def daily_clock(days: int) -> Clock:
    return Clock.of(Timeline(np.arange(days) * DAY, "standard", DAY), ALL_YEAR)


def field(truth: Truth, points: np.ndarray, days: int, seed: int) -> np.ndarray:
    """(days, places), on a circle of time, where each frequency is an independent draw."""
    lags = np.fft.fftfreq(days, 1 / days)
    spectra = np.fft.rfft(truth.matrices(points, lags), axis=0).conj()
    powers, vectors = np.linalg.eigh(spectra)
    noise = np.random.default_rng(seed).normal(size=(days, len(points)))
    amplitudes = np.sqrt(powers.clip(0)) * np.fft.rfft(noise, axis=0)
    return np.fft.irfft(np.einsum("fij,fj->fi", vectors, amplitudes), days, axis=0)


def separable_ar1(points: np.ndarray, days: int, seed: int) -> np.ndarray:
    """(days, places), correlated like the Irish stations in space and from day to day."""
    persistence = 1 / (1 + IRISH.a)
    spin_up = 50
    root = np.linalg.cholesky(IRISH.matrices(points, np.zeros(1))[0])
    shocks = np.random.default_rng(seed).normal(size=(spin_up + days, len(points))) @ root.T
    return signal.lfilter([np.sqrt(1 - persistence**2)], [1, -persistence], shocks, 0)[spin_up:]
