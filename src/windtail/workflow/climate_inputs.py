"""The records and other files that the `climate` section names, before any job runs."""

from dataclasses import replace

from windtail.climate.sources import REFERENCE, RecordSource, Role
from windtail.common.files import Stamp, find_file, find_files
from windtail.errors import WindtailError
from windtail.settings.loading import load
from windtail.settings.sections import ClimateModel, NamedRegion, Settings

_SIMULATED_MODELS = ("Simulated near", "Simulated far")


def _simulated_sources(results: str) -> dict[str, RecordSource]:
    roles = {}
    for number, name in enumerate(_SIMULATED_MODELS):
        roles[f"historical{number}"] = Role("historical", name)
        roles[f"future{number}"] = Role("future", name)
    roles["reference"] = REFERENCE
    defaults = load({}).input
    sources = {}
    for record, role in roles.items():
        path = f"{results}/simulated/climate_{record}.nc"
        sources[record] = RecordSource(role, replace(defaults, files=(path,)), "simulate")
    return sources


def _reference_source(settings: Settings, study_files: list[str]) -> RecordSource:
    entry = settings.climate.reference
    if entry:
        return RecordSource.configured(REFERENCE, entry, entry.files, "climate.reference")
    return RecordSource(REFERENCE, replace(settings.input, files=tuple(study_files)), "input")


def _model_sources(models: tuple[ClimateModel, ...]) -> dict[str, RecordSource]:
    sources = {}
    for number, model in enumerate(models):
        key = f"climate.models.{number}"
        role = Role("historical", model.name)
        sources[f"historical{number}"] = RecordSource.configured(role, model, model.historical, key)
        if model.future:
            role = Role("future", model.name)
            sources[f"future{number}"] = RecordSource.configured(role, model, model.future, key)
    return sources


def _fine_grid_file(pattern: str | None) -> list[str]:
    if pattern is None or pattern == "study":
        return []
    matches = find_files([pattern], "climate.fine_grid")
    if len(matches) > 1:
        raise WindtailError(
            f"`climate.fine_grid` matches {len(matches)} files. Name one; or make them all the "
            "study's `input`, and set `climate.fine_grid: study`."
        )
    return matches


def _with_polygon_found(region: NamedRegion) -> NamedRegion:
    if region.polygon is None:
        return region
    return replace(region, polygon=find_file(region.polygon, "climate.regions.polygon"))


class Runs:
    """A record goes by its name in paths: `reference`, `historical0`, `future0` and so on."""

    def __init__(self, settings: Settings, study_files: list[str], results: str) -> None:
        climate = settings.climate
        is_simulated = bool(settings.simulate) and not climate.models
        self._has_unused_reference = is_simulated and bool(climate.reference)
        if is_simulated:
            sources = _simulated_sources(results)
        else:
            reference = _reference_source(settings, study_files)
            sources = {"reference": reference, **_model_sources(climate.models)}
        by_kind = sorted(sources, key=lambda record: sources[record].role.kind)
        self.sources = {record: sources[record] for record in by_kind}
        # Simulated files come from jobs, so they may not exist yet, and Snakemake watches them.
        simulated_keys = ("simulate", "input") if settings.simulate else ()
        self._stamps = {
            record: Stamp([] if source.key in simulated_keys else source.all_files)
            for record, source in self.sources.items()
        }
        self.fine_grid = _fine_grid_file(climate.fine_grid)
        self.regions = tuple(map(_with_polygon_found, climate.regions))
        self.polygons = [region.polygon for region in self.regions if region.polygon]

    @property
    def roles(self) -> list[Role]:
        """In the order of `checked`."""
        return [source.role for source in self.sources.values()]

    @property
    def has_future(self) -> bool:
        return any(role.kind == "future" for role in self.roles)

    def stamp(self, record: str) -> str | None:
        """None for a record that the settings no longer have."""
        return self._stamps[record]() if record in self._stamps else None

    def checked(self) -> list[str]:
        """The records' names, if there is a model to study."""
        if self._has_unused_reference:
            raise WindtailError(
                "`climate.reference` is set, but `climate.models` is empty, and the simulated "
                "models suit only their own simulated reference. List your models, or remove "
                "`climate.reference`."
            )
        if self.roles == [REFERENCE]:
            raise WindtailError(
                "`climate.models` is empty. List some, as in `models: [{name: A, historical: "
                "[a_hist_*.nc], future: [a_rcp85_*.nc]}]`."
            )
        return list(self.sources)
