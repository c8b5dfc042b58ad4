"""The target `together`, from the season's record to its tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from windtail.dependence.together.baselines import normal_correlation
from windtail.dependence.together.cautions import cautions
from windtail.dependence.together.outages import Curves, Outage, curves_of, outage
from windtail.dependence.together.portfolio import Portfolio, members_of, read_portfolio
from windtail.dependence.together.tails import Pairs, TailTables, tail_tables
from windtail.records.catalogue import Catalogue
from windtail.records.hub import HubHeight
from windtail.records.season import SeasonRecord
from windtail.results.writing import as_text, write_csv
from windtail.risk.running import StopRule
from windtail.settings.sections import InputSettings, Site, TogetherSettings


class Request(NamedTuple):
    """The settings that the target reads."""

    sites: tuple[Site, ...]
    reading: InputSettings
    rule: StopRule
    together: TogetherSettings
    resamples: int
    seed: int


@dataclass(frozen=True)
class Together:
    request: Request
    portfolio: Portfolio
    curves: list[Curves]
    outages: list[Outage]
    tails: TailTables
    warnings: list[str]

    def write(self, directory: Path) -> None:
        directory.mkdir(exist_ok=True)
        pairs = self.tails.pairs
        pairs = pairs.assign(site_a=as_text(pairs["site_a"]), site_b=as_text(pairs["site_b"]))
        write_csv(pd.DataFrame(self.outages), directory / "portfolio.csv")
        write_csv(pairs, directory / "pairs.csv")
        write_csv(self.tails.distances, directory / "distances.csv")


def assess(
    catalogue: Catalogue, record: SeasonRecord, hub: HubHeight, request: Request
) -> Together:
    settings = request.together
    members = members_of(request.sites, catalogue.cells, request.reading)
    portfolio = read_portfolio(members, record, hub, request.rule)
    resamples = portfolio.blocks.weights(request.resamples, request.seed)
    correlation = normal_correlation(portfolio.in_storms)
    curves = curves_of(portfolio, settings.calm, correlation, request.seed)
    outages = [
        outage(portfolio, of_state, share, resamples, settings.confidence)
        for of_state in curves
        for share in sorted(settings.shares)
    ]
    pairs = Pairs.of(portfolio, catalogue.cells, correlation)
    tails = tail_tables(portfolio, pairs, settings.quantiles, resamples, settings.confidence)
    warnings = cautions(portfolio, request.sites, on_grid=bool(catalogue.cells["on_grid"][0]))
    return Together(request, portfolio, curves, outages, tails, warnings)
