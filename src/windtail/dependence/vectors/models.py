"""Three families of variogram matrices for two variables (Chen's thesis, chapter 4).

Each gives γ_uu, γ_vv and γ_uv. The second variable's loading may be negative, which the thesis
does not allow, since real components can vary against each other.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from windtail.geostatistics.correlation import bridging

Parameters = Mapping[str, float]


class Curves(NamedTuple):
    uu: np.ndarray
    vv: np.ndarray
    uv: np.ndarray


def _shape(x: np.ndarray, parameters: Parameters, part: str = "") -> np.ndarray:
    return bridging(x, parameters[f"alpha{part}"], parameters[f"beta{part}"])


def _with_latent_distance(
    shape: Callable[[np.ndarray], np.ndarray], distance: np.ndarray, parameters: Parameters
) -> Curves:
    """The two variables are one field, seen at points √θ apart along a further axis."""
    x = distance / parameters["length_km"]
    theta = parameters["theta"]
    direct = shape(x)
    cross = shape(np.sqrt(x**2 + theta)) - shape(np.sqrt(theta))
    s_u = parameters["s_u"]
    s_v = parameters["s_v"]
    return Curves(s_u**2 * direct, s_v**2 * direct, s_u * s_v * cross)


def _latent(distance: np.ndarray, parameters: Parameters) -> Curves:
    return _with_latent_distance(lambda x: _shape(x, parameters), distance, parameters)


def _product(distance: np.ndarray, parameters: Parameters) -> Curves:
    def shape(x: np.ndarray) -> np.ndarray:
        root = np.sqrt(x)
        return _shape(root, parameters, "_1") * _shape(root, parameters, "_2")

    return _with_latent_distance(shape, distance, parameters)


def _lmc(distance: np.ndarray, parameters: Parameters) -> Curves:
    """A linear model of coregionalisation: one field that both share, and one for each alone."""
    shared, of_u, of_v = (
        _shape(distance / parameters[f"length_km{part}"], parameters, part)
        for part in ("_0", "_1", "_2")
    )
    p = parameters["p"]
    q = parameters["q"]
    return Curves(
        uu=p**2 * shared + parameters["e"] ** 2 * of_u,
        vv=q**2 * shared + parameters["f"] ** 2 * of_v,
        uv=p * q * shared,
    )


class Family(NamedTuple):
    curves: Callable[[np.ndarray, Parameters], Curves]
    parameters: tuple[str, ...]


_NUGGETS = ("nugget_u", "nugget_v")
_LATENT = ("s_u", "s_v", "theta", "length_km")
_LMC_SHAPES = tuple(
    f"{name}_{part}" for part in range(3) for name in ("length_km", "alpha", "beta")
)
FAMILIES = {
    "latent": Family(_latent, (*_LATENT, "alpha", "beta", *_NUGGETS)),
    "product": Family(_product, (*_LATENT, "alpha_1", "beta_1", "alpha_2", "beta_2", *_NUGGETS)),
    "lmc": Family(_lmc, ("p", "q", "e", "f", *_LMC_SHAPES, *_NUGGETS)),
}


@dataclass(frozen=True)
class Model:
    name: str  # of its family
    parameters: Parameters
    is_coupled: bool = True

    @property
    def alone(self) -> "Model":
        """With γ_uv = 0, so that each variable is kriged from itself only."""
        return replace(self, is_coupled=False)

    def curves(self, distance: np.ndarray) -> Curves:
        smooth = FAMILIES[self.name].curves(distance, self.parameters)
        is_apart = distance > 0
        return Curves(
            uu=smooth.uu + self.parameters["nugget_u"] * is_apart,
            vv=smooth.vv + self.parameters["nugget_v"] * is_apart,
            uv=smooth.uv * (is_apart & self.is_coupled),
        )

    def __call__(self, distance: np.ndarray) -> np.ndarray:
        """(2, 2, *the distances' shape)."""
        uu, vv, uv = self.curves(distance)
        return np.array([[uu, uv], [uv, vv]])
