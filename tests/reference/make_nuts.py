"""Writes nuts.csv: the default model's posterior on simulated wind, by NumPyro's NUTS.

The peaks come from a plain loop, each cell's own fit from SciPy, and the posterior from
`benchmarks/nuts.py`. With the packages of envs/requirements-bench.txt, run

    PYTHONPATH=benchmarks:tests python tests/reference/make_nuts.py
"""

from pathlib import Path

import numpy as np
import numpyro
import nuts
import pandas as pd
from numpyro.diagnostics import effective_sample_size
from reference.nuts_wind import CUT_OUT, YEARS, simulated_wind
from scipy import optimize, sparse, stats
from support import plain_log_likelihood

from windtail.spatial.model import Neighbourhood, Prior

WARM_UP = 500
DRAWS = 6000


def storm_peaks(speed, threshold):
    peaks = []
    previous = None
    for time, value in speed[speed > threshold].items():
        if previous is None or time - previous > pd.Timedelta(hours=24):
            peaks.append(value)
        peaks[-1] = max(peaks[-1], value)
        previous = time
    return np.array(peaks)


def penalised_fit(peaks, threshold):
    """μ, log σ and ξ."""

    def cost(theta):
        location, log_scale, shape = theta
        fit = plain_log_likelihood(peaks, threshold, YEARS, location, np.exp(log_scale), shape)
        return -np.nan_to_num(fit + stats.beta.logpdf(shape + 0.5, 6, 4), nan=-1e9)

    start = [np.sort(peaks)[-YEARS], 0.5, 0.05]
    return optimize.minimize(cost, start, method="Nelder-Mead", tol=1e-6).x


def main():
    numpyro.enable_x64()
    by_cell = simulated_wind().astype(float).stack(cell=["lat", "lon"]).to_pandas()
    places = by_cell.columns.to_frame(index=False)[["lon", "lat"]]
    thresholds = by_cell.quantile(0.95)
    peaks = [storm_peaks(by_cell[cell], thresholds[cell]) for cell in by_cell]
    fits = np.array([penalised_fit(*cell) for cell in zip(peaks, thresholds, strict=True)])
    degrees_apart = np.abs(places.to_numpy()[:, None] - places.to_numpy()).sum(axis=2)
    cells = Neighbourhood(
        peaks=np.concatenate(peaks),
        count=np.array([len(values) for values in peaks]),
        threshold=thresholds.to_numpy(),
        years=np.full(len(places), float(YEARS)),
        gmle=fits,
        covariates=((places - places.min()) / (places.max() - places.min())).to_numpy(),
        adjacency=sparse.csr_array((degrees_apart == 0.25).astype(float)),
        prior=Prior(intercept_mean=fits.mean(axis=0), sigma_scale=fits.var(axis=0, ddof=1)),
    )
    run = nuts.sample(cells, WARM_UP, DRAWS)
    levels = run.levels[:, 0]
    reference = places.assign(
        n_peaks=cells.count,
        threshold=cells.threshold,
        gmle_location=fits[:, 0],
        gmle_scale=np.exp(fits[:, 1]),
        gmle_shape=fits[:, 2],
        level_30_mean=levels.mean(axis=1),
        level_30_sd=levels.std(axis=1),
        risk=(levels > CUT_OUT).mean(axis=1),
    )
    least_ess = effective_sample_size(levels.T[None]).min()
    heading = (
        f"# Simulated wind, by make_nuts.py with NumPyro {numpyro.__version__}: {DRAWS} draws, "
        f"{run.divergences} divergences, least effective sample size {least_ess:.0f}.\n"
    )
    table = reference.round(5).to_csv(index=False)
    Path(__file__).with_name("nuts.csv").write_text(heading + table)


if __name__ == "__main__":
    main()
