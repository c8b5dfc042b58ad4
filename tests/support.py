"""What several test files need: a study folder, small records and small models."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
import yaml

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("WINDTAIL_TEST_DATA", ROOT.parent / "shared")).resolve()
BIN = Path(sys.executable).parent
ENVIRONMENT = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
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
        targets = "total", "all", "sensitivity", "validate", "sites", "climate"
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


def plain_log_likelihood(peaks, threshold, years, location, scale, shape):
    """ℓ from scipy's GEV: the intensity is its density over its distribution function."""
    from scipy.stats import genextreme

    gev = genextreme(-shape, location, scale)
    peaks = np.reshape(peaks, (-1, *[1] * np.ndim(location)))
    return years * gev.logcdf(threshold) + np.sum(gev.logpdf(peaks) - gev.logcdf(peaks), axis=0)


def read_record(directory, files, region=None, **settings):
    """A record's catalogue, and its speeds as {height: (time, cell)}, by the workflow's reader."""
    from windtail.config import resolve
    from windtail.records import catalogue, season

    config = resolve({"input": settings, "region": region or {}})
    path = Path(tempfile.mkdtemp(dir=directory), "catalogue.nc")
    catalogue.write(sorted(map(str, files)), config["input"] | {"region": config["region"]}, path)
    found = catalogue.Catalogue(path)
    reader, seconds, speeds = season.Reader(found), found.timeline.seconds, {}
    for height in found.heights:
        speeds[height] = np.empty((len(seconds), found.size))
        for steps, cells in reader.slabs(seconds):
            speeds[height][steps, cells] = reader.speed(height, seconds[steps], cells)
    return found, speeds


def told(found):
    """What the report would say of a catalogue."""
    from windtail.storage import attribute

    return attribute(found.path, "record") + attribute(found.path, "warnings")


def marginal(directory, files, **config):
    """marginal.csv and flagged.csv, by the workflow's stages in this process."""
    from windtail.config import resolve
    from windtail.extremes import marginal
    from windtail.records import catalogue, hub, screen, season, tiles
    from windtail.risk import tables

    config, work = resolve(config), Path(tempfile.mkdtemp(dir=directory))
    listing, part, factors, flags, peaks, fits = (work / f"{number}.nc" for number in range(6))
    settings = config["input"] | {"region": config["region"]}
    catalogue.write(sorted(map(str, files)), settings, listing)
    season.write_part(listing, config["season"]["months"], 0, 1, part)
    hub.write(listing, [part], config["hub"], factors)
    flagged = screen.write(tiles.SeasonRecord(listing, [part]), listing, factors, settings, flags)
    marginal.write_peaks(tiles.SeasonRecord(listing, [part], flags), factors, 0.95, 24, peaks)
    marginal.write_fits(peaks, config["model"] | config["peaks"], fits)
    return tables.join(listing, [fits, factors]), flagged
