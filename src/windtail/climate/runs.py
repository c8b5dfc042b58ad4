"""The records that the `climate` section names, before any job runs."""

from typing import Any

from windtail.common.files import find_file, find_files, stamp
from windtail.errors import WindtailError
from windtail.settings import loading as configuration

REFERENCE, PERIODS = "reference", ("historical", "future")
SIMULATED_MODELS = ("Simulated near", "Simulated far")
_SHARED_KEYS = ("name", *PERIODS)


def _reading(given: dict[str, Any], key: str) -> dict[str, Any]:
    """A complete `input` section, whose keys hold the paths as found."""
    settings = configuration.resolve({"input": given})["input"]
    settings["static"] = settings["static"] and find_files(settings["static"], f"{key}.static")
    if settings["locations"]:
        settings["locations"] = find_file(settings["locations"], f"{key}.locations")
    beside = {settings["locations"], *(settings["static"] or [])}
    files = find_files(settings["files"], key)
    return settings | {"files": [path for path in files if path not in beside] or files, "key": key}


class Runs:
    """`records` has the reading settings of `reference`, `historical0`, `future0` and so on."""

    def __init__(self, config: dict[str, Any], study_files: list[str], results: str) -> None:
        climate = config["climate"]
        self.simulated = bool(config["simulate"]) and not climate["models"]
        self.names = [model["name"] for model in climate["models"]]
        self.records = {REFERENCE: config["input"] | {"files": study_files, "key": "input"}}
        if climate["reference"]:
            self.records[REFERENCE] = _reading(climate["reference"], "climate.reference")
        for number, model in enumerate(climate["models"]):
            own = {key: value for key, value in model.items() if key not in _SHARED_KEYS}
            for period in model.keys() & PERIODS:
                given = own | {"files": model[period]}
                self.records[f"{period}{number}"] = _reading(given, f"climate.models.{number}")
        self.fine_grid = []
        if climate["fine_grid"] not in (None, "study"):
            self.fine_grid = find_files([climate["fine_grid"]], "climate.fine_grid")[:1]
        self.polygons = []
        for region in climate["regions"]:
            if "polygon" in region:
                region["polygon"] = find_file(region["polygon"], "climate.regions.polygon")
                self.polygons.append(region["polygon"])
        self.stamps = {}
        for name in self.records:
            is_simulated = name == REFERENCE and config["simulate"] and not climate["reference"]
            self.stamps[name] = "" if is_simulated else stamp(self.files(name))
        if self.simulated:
            self.names = list(SIMULATED_MODELS)
            names = [f"{period}{number}" for period in PERIODS for number in range(len(self.names))]
            blank = configuration.resolve({})["input"] | {"key": "simulate"}
            paths = {name: f"{results}/simulated/climate_{name}.nc" for name in (REFERENCE, *names)}
            self.records = {name: blank | {"files": [path]} for name, path in paths.items()}
            self.stamps = dict.fromkeys(self.records, "")
        self.records = dict(sorted(self.records.items()))

    @property
    def has_future(self) -> bool:
        return any(record.startswith("future") for record in self.records)

    def files(self, record: str) -> list[str]:
        settings = self.records[record]
        return [
            *settings["files"],
            *filter(None, [settings["locations"]]),
            *(settings["static"] or []),
        ]

    def checked(self) -> list[str]:
        if not self.names:
            raise WindtailError(
                "`climate.models` is empty. List some, as in `models: [{name: A, historical: "
                "[a_hist_*.nc], future: [a_rcp85_*.nc]}]`."
            )
        return list(self.records)
