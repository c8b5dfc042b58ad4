"""The configuration's sections as types. The schema has their defaults and meanings."""

from dataclasses import dataclass
from typing import Literal

from windtail.settings.chains import McmcSettings, ModelSettings
from windtail.settings.frozen_map import FrozenMap

Paths = tuple[str, ...]
Genuine = tuple[Literal["codes", "repeats", "gaps"], ...]  # checks that the user overrules
DateOrder = Literal["day_first", "month_first"]
ValueKind = Literal[
    "ten_minute_means",
    "hourly_means",
    "daily_means",
    "highest_ten_minute_means",
    "highest_hourly_means",
    "gusts",
]
RowCodes = FrozenMap[tuple[str | float, ...]]  # by the heading of their column


@dataclass(frozen=True)
class Drop:
    """Values to leave out: from `time` to the end of `until`, at one place or else at all."""

    time: str
    until: str | None = None
    station: str | None = None
    lon: float | None = None
    lat: float | None = None


@dataclass(frozen=True)
class InputSettings:
    files: Paths
    variables: tuple[str, ...] | None
    time: tuple[str, ...] | None
    stations: tuple[str, ...] | None
    height: float | None
    units: str | None
    locations: str | None
    static: Paths | None
    measured: bool
    values: ValueKind | None
    drop_rows: RowCodes
    missing: tuple[float, ...]
    genuine: Genuine
    spikes: Literal["keep", "drop"]
    date_order: DateOrder | None
    encoding: str | None
    read_jobs: int | None
    tile_jobs: int | None
    drop: tuple[Drop, ...] = ()


@dataclass(frozen=True)
class RegionSettings:
    bounds: tuple[float, ...] | None  # west, south, east, north
    polygon: str | None
    land_only: bool


EVERYWHERE = RegionSettings(bounds=None, polygon=None, land_only=False)


@dataclass(frozen=True)
class HubSettings:
    height: float
    shear: float | Literal["fit"] | None


@dataclass(frozen=True)
class SeasonSettings:
    months: tuple[int, ...]
    years: tuple[int, int] | None

    @property
    def is_whole_year(self) -> bool:
        return len(self.months) == 12


@dataclass(frozen=True)
class PeakSettings:
    quantile: float
    separation_hours: float
    min_count: int


@dataclass(frozen=True)
class ClusterSettings:
    k: int
    weights: tuple[float, float, float]


@dataclass(frozen=True)
class RiskSettings:
    return_periods: tuple[int, ...]
    lifetime_years: int
    cut_out: float
    cut_back_in: float
    good_wind: float

    @property
    def periods(self) -> list[int]:
        """Those whose levels are reported: the listed ones and the lifetime."""
        return sorted({*self.return_periods, self.lifetime_years})


@dataclass(frozen=True)
class TurbineSettings:
    name: str
    power_curve: str | None
    tariff: float
    air_density: float
    iec_factor: float


@dataclass(frozen=True)
class DesignSettings:
    factor: Literal["spectral"] | float
    record_error: float
    mast_error: float
    shear_error: float
    air_density: float | Literal["elevation"] | None
    terrain: Literal["auto", "gentle", "rugged"]
    mast_method: Literal["mean", "storms"]
    other_studies: Paths
    sectors: Literal[12, 16, 24, 36]
    storm_types: FrozenMap[tuple[int, ...]]  # months by name


@dataclass(frozen=True)
class Flow:
    """A flow model's files, or else a table of speed-ups."""

    crs: str | None = None
    at_mast: str | None = None
    at_sites: str | None = None
    table: str | None = None


@dataclass(frozen=True)
class Mast:
    name: str
    lon: float
    lat: float
    shift_hours: float
    radius_km: float
    files: Paths | None = None  # a simulated study makes its own
    variables: tuple[str, ...] | None = None
    time: tuple[str, ...] | None = None
    height: float | None = None
    units: str | None = None
    missing: tuple[float, ...] | None = None
    drop_rows: RowCodes | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    stations: tuple[str, ...] | None = None
    genuine: tuple[Literal["codes", "repeats", "gaps", "mean"], ...] | None = None
    spikes: Literal["keep", "drop"] | None = None
    drop: tuple[Drop, ...] = ()
    sd: str | None = None
    peak_factor: float | None = None
    flow: Flow | None = None


@dataclass(frozen=True)
class CycloneSettings:
    tracks: Paths
    years: tuple[int, int] | None
    error: float
    shear: float


@dataclass(frozen=True)
class TrendSettings:
    year: int | None


@dataclass(frozen=True)
class ValidateSettings:
    folds: int
    window_years: int
    max_windows: int


@dataclass(frozen=True)
class SensitivitySettings:
    k: tuple[int, ...]
    quantile: tuple[float, ...]
    weights: tuple[tuple[float, float, float], ...]
    separation_hours: tuple[float, ...]


@dataclass(frozen=True)
class Location:
    """A station's name, or else a longitude and a latitude."""

    station: str | None = None
    lon: float | None = None
    lat: float | None = None


@dataclass(frozen=True)
class Site:
    name: str
    station: str | None = None
    turbines: int | None = None
    lon: float | None = None
    lat: float | None = None
    donors: int | tuple[str | int | Location, ...] | None = None
    hub_height: float | None = None
    elevation: float | None = None
    turbine: str | None = None

    @property
    def location(self) -> Location:
        return Location(self.station, self.lon, self.lat)


@dataclass(frozen=True)
class LayoutSettings:
    file: str | None
    crs: str | None


@dataclass(frozen=True)
class SiteStudySettings:
    return_periods: tuple[int, ...]
    confidence: float
    least_coverage: float
    division: Literal["seasons", "two_months"]
    lift_limit: float


@dataclass(frozen=True, kw_only=True)
class ReadingKeys:
    """The keys of `input` that another record may set for itself. None leaves the default."""

    variables: tuple[str, ...] | None = None
    time: tuple[str, ...] | None = None
    stations: tuple[str, ...] | None = None
    height: float | None = None
    units: str | None = None
    locations: str | None = None
    static: Paths | None = None
    missing: tuple[float, ...] | None = None
    drop_rows: RowCodes | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class ClimateReference(ReadingKeys):
    files: Paths
    spikes: Literal["keep", "drop"] | None = None


@dataclass(frozen=True)
class ClimateModel(ReadingKeys):
    name: str
    historical: Paths
    future: Paths | None = None


@dataclass(frozen=True)
class NamedRegion:
    name: str
    bounds: tuple[float, ...] | None = None
    polygon: str | None = None


@dataclass(frozen=True)
class ClimateSettings:
    reference: ClimateReference | None
    models: tuple[ClimateModel, ...]
    trust: str | None
    correction: str
    clusters: int
    regions: tuple[NamedRegion, ...]
    fine_grid: str | None
    shear_sd: float
    simulated_years: int


@dataclass(frozen=True)
class TogetherSettings:
    calm: float
    shares: tuple[float, ...]
    quantiles: tuple[float, ...]
    confidence: float


@dataclass(frozen=True)
class DependenceSettings:
    transform: Literal["sqrt", "none"]
    max_lag_hours: float
    max_places: int
    resamples: int
    seed: int


@dataclass(frozen=True)
class FillSettings:
    method: Literal["best", "model", "blend"]
    neighbours: int
    steps: int
    max_gap_days: float
    holdout_days: int


@dataclass(frozen=True)
class VectorSettings:
    variables: tuple[str, str] | None
    model: Literal["best", "latent", "product", "lmc"]
    neighbours: int


@dataclass(frozen=True)
class SimulateSettings:
    rows: int
    columns: int
    spacing: float
    land_share: float
    first_year: int
    years: int
    months: tuple[int, ...]
    storm_range: float
    seed: int


@dataclass(frozen=True)
class Settings:
    name: str
    input: InputSettings
    region: RegionSettings
    hub: HubSettings
    season: SeasonSettings
    peaks: PeakSettings
    model: ModelSettings
    clusters: ClusterSettings
    mcmc: McmcSettings
    risk: RiskSettings
    turbine: TurbineSettings
    design: DesignSettings
    masts: tuple[Mast, ...]
    cyclones: CycloneSettings
    trend: TrendSettings
    validate: ValidateSettings
    sensitivity: SensitivitySettings
    sites: tuple[Site, ...]
    layout: LayoutSettings
    site_study: SiteStudySettings
    climate: ClimateSettings
    together: TogetherSettings
    dependence: DependenceSettings
    fill: FillSettings
    vectors: VectorSettings
    simulate: SimulateSettings | None
