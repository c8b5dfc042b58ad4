"""What several test files need: a study folder, small records and small models."""

import os
import re
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
import yaml

from windtail.settings.loading import load

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("WINDTAIL_TEST_DATA", ROOT.parent / "shared")).resolve()
BIN = Path(sys.executable).parent
ENVIRONMENT = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
# Only `make test-slow` installs these. A test takes one by `pytest.importorskip`, and is `slow`.
LARGE_PACKAGES = ("cfgrib", "eccodes", "playwright", "rasterio", "xsdba")
QUICK_MCMC = {"iterations": 400, "burn_in": 200, "keep_draws": 100}


class Study:
    """A working directory in which the workflow runs as a user would run it."""

    def __init__(self, directory, name="study", root=ROOT):
        self.directory = Path(directory)
        self.root = root  # the tree whose workflow and library run
        self.arguments = []
        self.results = self.directory / "results" / name

    def configure(self, **config):
        path = self.directory / "my.yaml"
        path.write_text(yaml.safe_dump(config, allow_unicode=True), encoding="utf-8")
        self.arguments = ["--configfile", str(path)]
        self.results = self.directory / "results" / config.get("name", "study")
        return self

    def command(self, *arguments):
        where = ["--snakefile", str(self.root / "Snakefile"), "--directory", str(self.directory)]
        return [str(BIN / "snakemake"), *self.arguments, *where, "--cores=2", *map(str, arguments)]

    def run(self, *arguments, succeeds=True):
        done = subprocess.run(
            self.command(*arguments),
            cwd=self.directory,  # Snakemake looks there for a default profile
            env=os.environ | ENVIRONMENT | {"PYTHONPATH": str(self.root / "src")},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
        return done.stdout

    def jobs(self, *arguments):
        """How many jobs of each rule a dry run lists."""
        table = self.run("--dry-run", *arguments).partition("Job stats:")[2].split("\n\n")[0]
        counts = {rule: int(n) for rule, n in re.findall(r"^(\w+) +(\d+)$", table, re.MULTILINE)}
        targets = "total", "all", "sensitivity", "validate", "sites", "climate", "design"
        targets += "together", "dependence", "fill", "vectors"
        return {rule: n for rule, n in counts.items() if rule not in targets}

    def table(self, name):
        return pd.read_csv(self.results / name)


def era5(speed, times, lon=None, lat=None):
    """A dataset in ERA5's layout, with the given (time, lat, lon) speeds."""
    dims = ("valid_time", "latitude", "longitude")
    lat = 30 - 0.25 * np.arange(speed.shape[1]) if lat is None else lat
    lon = 40 + 0.25 * np.arange(speed.shape[2]) if lon is None else lon
    parts = {"u10": 0.6 * speed, "v10": -0.8 * speed}
    return xr.Dataset(
        {name: (dims, v.astype("f4"), {"units": "m s**-1"}) for name, v in parts.items()},
        coords=dict(zip(dims, (times, lat, lon), strict=True)),
    )


def ordinary_wind(years, step, shape, seed=0):
    """Times from 2001 on, and simulated Weibull speeds for them on a grid of this shape."""
    times = pd.date_range("2001", str(2001 + years), freq=step, inclusive="left")
    return times, 7 * np.random.default_rng(seed).weibull(2, (len(times), *shape))


def model_of(simulated, keep=slice(None), **prior):
    """The model of simulated peaks, on the cells that `keep` chooses."""
    from windtail.extremes import gmle
    from windtail.spatial import graph, model

    chosen = np.zeros(len(simulated.count), bool)
    chosen[keep] = True
    data = [simulated.peaks[np.repeat(chosen, simulated.count)]]
    data += [values[chosen] for values in (simulated.count, simulated.threshold, simulated.years)]
    fits = gmle.fit(*data, prior.get("shape", (6, 4)))
    fits[:, 1] = np.log(fits[:, 1])
    row, column = simulated.row[chosen], simulated.column[chosen]
    return model.Neighbourhood(
        *data,
        fits,
        model.rescale_covariates([column, row]),
        graph.grid_adjacency(row, column),
        model.Prior(fits.mean(axis=0), model.sigma_scale(fits, np.ones(len(fits), bool)), **prior),
    )


def draws_of(parameters, shape):
    """Cluster 0's draws, of shape (chains, draws, cells): all alike, and said to have converged."""
    from windtail.spatial.draws import ClusterDraws, Parameters

    chains, draws, cells = shape
    cubes = Parameters(*(np.full(shape, value, np.float32) for value in parameters))
    return ClusterDraws(
        cluster=0,
        lifetime_years=30,
        labels={"cell": np.arange(cells)},
        thinned=cubes,
        sigma=np.zeros((chains, draws, 3, 3)),
        rho=None,
        summary={"ess": np.full(cells, 900.0), "rhat": np.ones(cells)},
        traced_cells=np.arange(cells),
        trace=cubes,
        core_seconds=1.0,
    )


def plain_log_likelihood(peaks, threshold, years, location, scale, shape):
    """ℓ from scipy's GEV: the intensity is its density over its distribution function."""
    from scipy.stats import genextreme

    gev = genextreme(-shape, location, scale)
    peaks = np.reshape(peaks, (-1, *[1] * np.ndim(location)))
    return years * gev.logcdf(threshold) + np.sum(gev.logpdf(peaks) - gev.logcdf(peaks), axis=0)


def reader_of(directory, files, settings):
    """A reader of the files, by way of a stored catalogue."""
    from windtail.records.catalogue import Catalogue
    from windtail.records.reader import Reader
    from windtail.records.scanning import scan

    paths = sorted(map(str, files))
    stored = Path(tempfile.mkdtemp(dir=directory), "catalogue.nc")
    record = scan(paths, settings.input, settings.region)
    Catalogue.of(record, paths, settings.input).write(stored)
    return Reader(Catalogue.read(stored, with_table=True))


def read_record(directory, files, region=None, **keys):
    """A record's catalogue, and its speeds as {height: (time, cell)}, by the workflow's reader."""
    reader = reader_of(directory, files, load({"input": keys, "region": region or {}}))
    catalogue = reader.catalogue
    seconds = catalogue.timeline.seconds
    speeds = {}
    for height in catalogue.heights:
        speeds[height] = np.empty((len(seconds), catalogue.size))
        for steps, cells in reader.slabs(seconds):
            speeds[height][steps, cells] = reader.speed(height, seconds[steps], cells)
    return catalogue, speeds


def told(catalogue):
    """What the report would say of a catalogue."""
    return " ".join([*catalogue.facts.values(), *catalogue.warnings])


def season_at_hub(directory, files, settings):
    """The catalogue, the season's record and its way to hub height."""
    from windtail.records.hub import to_hub_height
    from windtail.records.season_reading import read_season

    reader = reader_of(directory, files, settings)
    catalogue = reader.catalogue
    record = read_season(reader, settings.season.months)
    return catalogue, record, to_hub_height(catalogue, record, settings.hub)


def marginal(directory, files, **config):
    """marginal.csv with any fitted shear, and flagged.csv, by the stages in this process."""
    from windtail.extremes.marginal import find_peaks, fit_cells
    from windtail.extremes.region_peaks import RegionPeaks
    from windtail.records.screen import screen
    from windtail.results.tables import marginal_table

    settings = load(config)
    catalogue, record, hub = season_at_hub(directory, files, settings)
    drop = settings.input.spikes == "drop"
    flags, listing, _ = screen(catalogue, record, hub, drop, settings.hub.shear)
    peaks = RegionPeaks.joined(find_peaks(replace(record, flags=flags), hub, 0.95, 24))
    fits = fit_cells(peaks, settings.model.shape_prior, settings.peaks.min_count)
    return marginal_table(catalogue.cells, fits, hub.fitted_shear), listing
