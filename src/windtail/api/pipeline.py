"""The workflow's stages, one after another in this process."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import xarray as xr

from windtail.api.display import Display
from windtail.common.notices import announce
from windtail.common.parallel import map_in_threads
from windtail.cyclones.curves import Curves, curves_at
from windtail.cyclones.tracks import Tracks, load_tracks
from windtail.extremes import marginal
from windtail.extremes.region_peaks import RegionPeaks
from windtail.records import season_reading
from windtail.records.hub import HubHeight, to_hub_height
from windtail.records.mast import MastWind
from windtail.records.months.stage import check_months
from windtail.records.reader import Reader
from windtail.records.screen import screen
from windtail.records.season import SeasonRecord
from windtail.results.netcdf import risk_dataset
from windtail.results.stages import Stages
from windtail.results.tables import cell_table
from windtail.risk import turbines
from windtail.risk.operation import operate_cells, operation_of
from windtail.risk.rules import RiskRules
from windtail.risk.running import StopRule
from windtail.risk.stage import EarlierStages, assess_study
from windtail.risk.stored import Operation
from windtail.risk.turbines import PowerCurve
from windtail.settings.sections import Mast, Settings
from windtail.spatial import mcmc, neighbourhood
from windtail.spatial.clustering import cluster_cells
from windtail.spatial.draws import ClusterDraws
from windtail.spatial.neighbourhood import ClusteredRegion
from windtail.spatial.stitch import Posterior, stitch
from windtail.spatial.storm_adjustment import stage
from windtail.spatial.storm_adjustment.stage import AdjustedCells
from windtail.ten_minute.calibration import calibrate
from windtail.ten_minute.spectral import spectral_factors
from windtail.ten_minute.stored import Calibration, SpectralFactors
from windtail.trends.target_year import check_year, covered_years


@dataclass(frozen=True)
class Fitted:
    """All that the workflow would have stored."""

    settings: Settings
    stages: Stages
    reader: Reader
    record: SeasonRecord
    spectral: SpectralFactors
    power_curve: PowerCurve
    peaks: RegionPeaks
    draws: list[ClusterDraws]  # by cluster
    adjustments: AdjustedCells
    tracks: Tracks | None
    cyclone_curves: Curves | None

    def results(self) -> xr.Dataset:
        settings = replace(self.settings, input=replace(self.settings.input, files=()))
        return risk_dataset(cell_table(self.stages), self.stages, settings)


class Pipeline:
    def __init__(
        self,
        reader: Reader,
        masts: Sequence[tuple[Mast, MastWind]],
        settings: Settings,
        cores: int,
        display: Display,
    ) -> None:
        self._reader = reader
        self._masts = masts
        self._catalogue = reader.catalogue
        self._settings = settings
        self._cores = cores
        self._display = display

    def _read(self) -> tuple[SeasonRecord, HubHeight]:
        """The screened season, and its way to hub height."""
        catalogue = self._catalogue
        settings = self._settings
        self._display.stage("reading the wind")
        record = season_reading.read_season(self._reader, settings.season.months)
        self._display.stage("screening it")
        hub = to_hub_height(catalogue, record, settings.hub)
        drop = settings.input.spikes == "drop"
        screening = screen(catalogue, record, hub, drop, settings.hub.shear, self._cores)
        return replace(record, flags=screening.flags), hub

    def _check_trend_year(self, record: SeasonRecord) -> None:
        settings = self._settings
        if settings.trend.year is not None:
            years = covered_years(record.seasons, settings.site_study.least_coverage)
            check_year(settings.trend.year, years)

    def _cyclones(self) -> tuple[Tracks, Curves] | tuple[None, None]:
        cyclones = self._settings.cyclones
        if not cyclones.tracks:
            return None, None
        self._display.stage("tropical cyclones")
        tracks = load_tracks(cyclones.tracks, cyclones.years, self._settings.season.months)
        cells = self._catalogue.cells
        return tracks, curves_at(tracks, cells["lon"], cells["lat"], self._cores)

    def _operate(self, record: SeasonRecord, hub: HubHeight, curve: PowerCurve) -> Operation:
        settings = self._settings
        self._display.stage("running the turbine")
        rule = StopRule(settings.risk.cut_out, settings.risk.cut_back_in)
        cells = operate_cells(
            record,
            hub,
            curve,
            rule,
            good_wind=settings.risk.good_wind,
            tariff=settings.turbine.tariff,
            air_density=settings.turbine.air_density,
            separation_hours=settings.peaks.separation_hours,
            threads=self._cores,
        )
        return operation_of(cells, curve, rule)

    def _spectral_factors(self, record: SeasonRecord, hub: HubHeight) -> SpectralFactors:
        self._display.stage("the ten-minute wind")
        stated = self._settings.input
        averaging = self._catalogue.averaging(hub.level).as_stated(stated.values, stated.measured)
        return spectral_factors(record, hub.level, averaging, self._cores)

    def _calibrate(
        self, record: SeasonRecord, hub: HubHeight, spectral: SpectralFactors
    ) -> Calibration:
        settings = self._settings
        return calibrate(
            self._catalogue,
            record,
            hub,
            spectral,
            self._masts,
            design=settings.design,
            hub_settings=settings.hub,
            peak_settings=settings.peaks,
            is_measured=settings.input.measured,
            values=settings.input.values,
        )

    def _cluster(self, record: SeasonRecord, hub: HubHeight) -> ClusteredRegion:
        settings = self._settings
        self._display.stage("finding the storms")
        tiles = marginal.find_peaks(
            record, hub, settings.peaks.quantile, settings.peaks.separation_hours, self._cores
        )
        peaks = RegionPeaks.joined(tiles)
        self._display.stage("fitting each cell")
        fits = marginal.fit_cells(peaks, settings.model.shape_prior, settings.peaks.min_count)
        clusters = cluster_cells(
            self._catalogue.cells, fits, settings.clusters.k, settings.clusters.weights
        )
        return ClusteredRegion(peaks, fits, clusters)

    def _sample(self, region: ClusteredRegion) -> list[ClusterDraws]:
        settings = self._settings

        def sample(cluster: int) -> ClusterDraws:
            cut = neighbourhood.cut(region, cluster, settings.model)
            return mcmc.sample(cut, settings.mcmc, settings.risk.lifetime_years)

        self._display.stage("sampling")
        return list(map_in_threads(sample, range(region.clusters.k), self._cores, "clusters"))

    def _adjust(
        self, region: ClusteredRegion, posterior: Posterior, all_draws: list[ClusterDraws]
    ) -> AdjustedCells:
        settings = self._settings

        def estimate(draws: ClusterDraws) -> AdjustedCells:
            seed = settings.mcmc.seed
            return stage.adjust_cluster(region, posterior, draws, settings.model, seed)

        self._display.stage("adjusting for storms")
        return AdjustedCells.joined(map_in_threads(estimate, all_draws, self._cores, "clusters"))

    def run(self) -> Fitted:
        settings = self._settings
        curve = turbines.load(settings.turbine.name, settings.turbine.power_curve)
        tracks, cyclones = self._cyclones()
        record, hub = self._read()
        self._check_trend_year(record)
        self._display.stage("checking other months")
        months = check_months(self._reader, hub, record.flags, settings.season.months)
        spectral = self._spectral_factors(record, hub)
        calibration = self._calibrate(record, hub, spectral)
        operation = self._operate(record, hub, curve)
        region = self._cluster(record, hub)
        all_draws = self._sample(region)
        posterior = stitch(region.fits.size, region.clusters, all_draws, settings.mcmc)
        adjusted_cells = self._adjust(region, posterior, all_draws)

        self._display.stage("levels and risk")
        blocks = stage.paired_draws(all_draws, adjusted_cells, region.fits.threshold)
        earlier = EarlierStages(
            catalogue=self._catalogue,
            months=months.months,
            peaks=region.peaks,
            fits=region.fits,
            operation=operation,
            calibration=calibration,
            cyclones=cyclones,
        )
        risk = assess_study(blocks, earlier, RiskRules.of(settings), self._cores)
        announce(posterior.notices + risk.notices)
        stages = Stages(
            catalogue=self._catalogue,
            hub=hub,
            flags=record.flags,
            months=months,
            fits=region.fits,
            posterior=posterior,
            operation=operation,
            calibration=calibration,
            risk=risk,
        )
        return Fitted(
            settings=settings,
            stages=stages,
            reader=self._reader,
            record=record,
            spectral=spectral,
            power_curve=curve,
            peaks=region.peaks,
            draws=all_draws,
            adjustments=adjusted_cells,
            tracks=tracks,
            cyclone_curves=cyclones,
        )
