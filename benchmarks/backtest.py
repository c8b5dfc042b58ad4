"""The backtest of `validate` on the Irish stations and the DWD gusts, beside the release's.

    python benchmarks/backtest.py [--record ireland] [--set model.precisions=[100,5000,20000]]

It prints the tables of docs/checks.md. The records are looked for in WINDTAIL_TEST_DATA.

backtest_release.csv holds the levels that the model and storm adjustment of release 0.1.0 gave in
each window, at the settings below. They are scored as two more methods, on the same maxima.
`--save-levels` writes such a file, and `--baseline` reads another in its place.
"""

import argparse
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import yaml

from windtail.api.display import progress_display
from windtail.api.inputs import reader_of
from windtail.api.pipeline import Pipeline
from windtail.extremes.marginal import find_peaks
from windtail.extremes.region_peaks import RegionPeaks
from windtail.settings.loading import load
from windtail.spatial.stitch import stitch
from windtail.spatial.storm_adjustment.stage import paired_draws
from windtail.validation.backtest import BASELINES, backtest_table, score_window
from windtail.validation.maxima import SeasonMaxima
from windtail.validation.schedule import windows_of
from windtail.validation.window_levels import PERIODS, Levels, window_levels
from windtail.validation.windows import Window, WindowRecord

HERE = Path(__file__).resolve().parent
DATA = Path(os.environ.get("WINDTAIL_TEST_DATA", HERE.parents[1] / "shared"), "data")
SAVED = {"spatial_adjusted": "release", "spatial_adjusted_median": "release_median"}
# The table's rows: each method's title, and the Gumbel of its kind.
ROWS = {
    "spatial_adjusted": ("Predictive: spatial, adjusted", "gumbel_predictive"),
    "spatial": ("Predictive: spatial", "gumbel_predictive"),
    "gumbel_predictive": ("Predictive: Gumbel", "gumbel_predictive"),
    "spatial_adjusted_median": ("Estimate: spatial, adjusted", "gumbel_moments"),
    "spatial_median": ("Estimate: spatial", "gumbel_moments"),
    "per_cell": ("Estimate: per cell", "gumbel_moments"),
    "gumbel": ("Estimate: Gumbel, weighted moments", "gumbel_moments"),
    "gumbel_moments": ("Estimate: Gumbel, moments", "gumbel_moments"),
}


class Source(NamedTuple):
    title: str
    files: str
    locations: str
    units: str
    months: range


RECORDS = {
    "ireland": Source("Ireland", "ireland/wind.csv", "ireland/stations.csv", "knots", range(1, 13)),
    "dwd": Source(
        "DWD gusts", "dwd-gusts/fx_*.csv", "dwd-gusts/used_stations.csv", "m/s", range(5, 11)
    ),
}


class FittedWindow(NamedTuple):
    window: Window
    levels: Levels
    maxima: SeasonMaxima  # of the whole record


class Backtest(Pipeline):
    def windows(self) -> Iterator[FittedWindow]:
        settings = self._settings
        record, hub = self._read()
        tiles = find_peaks(record, hub, settings.peaks.quantile, settings.peaks.separation_hours)
        maxima = SeasonMaxima.of(RegionPeaks.joined(tiles))
        for window in windows_of(maxima, settings.validate):
            region = self._cluster(WindowRecord.of(record, window), hub)
            draws = self._sample(region)
            posterior = stitch(region.fits.size, region.clusters, draws, settings.mcmc)
            adjusted_cells = self._adjust(region, posterior, draws)
            paired = paired_draws(draws, adjusted_cells, region.fits.threshold)
            yield FittedWindow(window, window_levels(maxima, region.fits, paired, window), maxima)


def fit_windows(source: Source, changes: list[str]) -> list[FittedWindow]:
    """`changes` are settings, each as `section.key=value`."""
    locations = str(DATA / source.locations)
    sections: dict[str, dict[str, Any]] = {
        "input": {"locations": locations, "height": 10, "units": source.units, "spikes": "drop"},
        "hub": {"height": 10},
        "season": {"months": list(source.months)},
        "clusters": {"k": 1},
    }
    for change in changes:
        dotted, _, value = change.partition("=")
        section, _, key = dotted.partition(".")
        sections.setdefault(section, {})[key] = yaml.safe_load(value)
    settings = load(sections)
    paths = sorted(DATA.glob(source.files))
    if not paths:
        raise SystemExit(f"{DATA} has no {source.files}. Set WINDTAIL_TEST_DATA.")
    wind = pd.concat(pd.read_csv(path, index_col="date", parse_dates=True) for path in paths)
    reader = reader_of(wind.sort_index(), None, settings.input, settings.region)
    with progress_display(shown=False) as display:
        return list(Backtest(reader, settings, 1, display).windows())


def levels_to_save(record: str, fitted: FittedWindow) -> pd.DataFrame:
    columns = {
        f"{method}_{period}": level
        for method in SAVED
        for period, level in zip(PERIODS, fitted.levels[method], strict=True)
    }
    return pd.DataFrame({"record": record, "window": fitted.window.name, **columns})


def saved_levels(saved: pd.DataFrame, record: str, window: Window) -> Levels:
    rows = saved[(saved.record == record) & (saved.window == window.name)]
    return {
        name: np.array([rows[f"{method}_{period}"] for period in PERIODS])
        for method, name in SAVED.items()
        if len(rows)
    }


def _ratio(row: pd.Series, baseline: str) -> str:
    return f"{row[f'loss_over_{baseline}']:.3f} ± {row[f'loss_over_{baseline}_se']:.3f}"


def print_table(record: str, table: pd.DataFrame) -> None:
    headings = (f"{period} years: loss | ÷ like Gumbel's | Passed" for period in PERIODS)
    print("|", " | ".join([record, *headings]), "|")
    print("|---" * (1 + 3 * len(PERIODS)) + "|")
    by_period = [table[table.period == period].set_index("method") for period in PERIODS]
    for method, (title, baseline) in ROWS.items():
        entries = [title]
        for row in (rows.loc[method] for rows in by_period):
            ratio, error = row[[f"loss_over_{baseline}", f"loss_over_{baseline}_se"]]
            entries.append(f"{row.quantile_loss:.3f}")
            entries.append("" if method == baseline else f"{ratio:.2f} ± {error:.2f}")
            entries.append(f"{row.passed:.1%} ({row.passed_worst_window:.0%})")
        print("|", " | ".join(entries), "|")
    for period, rows in zip(PERIODS, by_period, strict=True):
        row = rows.loc["spatial_adjusted"]
        print(
            f"{period} years: a right level is passed {row.passed_if_right:.1%} of the time. "
            f"The adjusted predictive level is passed {row.passed:.1%} ± {row.passed_se:.1%}, "
            f"with {_ratio(row, 'gumbel_moments')} of the loss of Gumbel by moments."
        )
        for method, name in SAVED.items():
            if name in rows.index:
                print(
                    f"  {method}: {_ratio(rows.loc[method], name)} of the loss of `{name}`, "
                    f"which is passed {rows.passed[name]:.1%}."
                )


def report(record: str, windows: list[FittedWindow], saved: pd.DataFrame) -> None:
    """The saved levels are left out unless they are of these very windows."""
    baselines = [saved_levels(saved, record, fitted.window) for fitted in windows]
    if not all(baselines):
        baselines = [{} for _ in windows]
    scores = [
        score_window(fitted.maxima, fitted.levels | baseline, fitted.window)
        for fitted, baseline in zip(windows, baselines, strict=True)
    ]
    table = backtest_table(scores, [*BASELINES, *baselines[0]])
    names = ", ".join(fitted.window.name for fitted in windows)
    print(f"\n{record}: {names}; {table.maxima[0]} maxima of {table.seasons[0]} seasons")
    print_table(RECORDS[record].title, table)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--record", action="append", choices=RECORDS)
    parser.add_argument("--set", action="append", default=[], metavar="SECTION.KEY=VALUE")
    parser.add_argument("--baseline", type=Path, default=HERE / "backtest_release.csv")
    parser.add_argument("--save-levels", type=Path)
    arguments = parser.parse_args()
    fitted = {
        name: fit_windows(RECORDS[name], arguments.set) for name in arguments.record or RECORDS
    }
    if not all(fitted.values()):
        raise SystemExit("A record is too short for `validate.window_years`.")
    if arguments.save_levels:
        tables = [levels_to_save(name, window) for name in fitted for window in fitted[name]]
        pd.concat(tables).to_csv(arguments.save_levels, index=False, float_format="%.4f")
    saved = pd.read_csv(arguments.baseline)
    for name, windows in fitted.items():
        report(name, windows, saved)


if __name__ == "__main__":
    main()
