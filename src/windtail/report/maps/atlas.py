"""Which maps a study gets: their fields, titles and keys."""

import textwrap
from typing import NamedTuple

import numpy as np
from matplotlib.colors import Colormap

from windtail.report.maps.colours import (
    CLUSTER_COLOURS,
    DANGER,
    PLAIN,
    Classes,
    Mark,
    Scale,
    cluster_classes,
    fit_scale,
)
from windtail.report.maps.drawing import Layer
from windtail.report.maps.geometry import Geometry
from windtail.report.overview.summary import (
    ADJUSTED,
    TEN_MINUTE,
    UNADJUSTED,
    cyclones_rule,
    site_classes,
)
from windtail.report.study import Study
from windtail.report.style import PARAMETER_LABELS
from windtail.risk import classes
from windtail.risk.limits import BEST_GOOD_WIND, BEST_RISK


class _TurbineMap(NamedTuple):
    title: str
    key_label: str
    colours: Colormap
    factor: float = 1


STATISTICS = {
    "mean": "posterior mean",
    "q50": "posterior median",
    "q05": "posterior 5% quantile",
    "q95": "posterior 95% quantile",
    "q05_adjusted": "5% quantile",
    "q50_adjusted": "median",
    "q95_adjusted": "95% quantile",
}
TURBINE = {
    "power_density": _TurbineMap("Wind power density", "W/m²", PLAIN),
    "net_capacity_factor": _TurbineMap(
        "Net capacity factor", "Share of rated power (%)", PLAIN, factor=100
    ),
    "shutdowns": _TurbineMap("Shutdowns", "Shutdowns a season", DANGER),
    "hours_stopped": _TurbineMap("Time stopped", "Hours a season", DANGER),
    "energy_lost": _TurbineMap("Energy lost", "MWh a season", DANGER),
    "revenue_lost": _TurbineMap("Revenue lost", "In the tariff's currency, a season", DANGER),
}
_V50 = {
    "v50_q05": "Lower end of the 90% interval",
    "v50": "Ten-minute 50-year wind",
    "v50_q95": "Upper end of the 90% interval",
    "v50_upper": "Guarded upper limit",
    "v50_in_year": "50-year wind in the chosen year",
}
_CLASS_TITLES = {"class": "Turbine class", "class_q95": "Class at the interval's upper end"}
_LONGEST_TITLE = 55  # characters in a line
_BEST_SITES_TITLES = {
    TEN_MINUTE: "Best sites",
    ADJUSTED: "Best sites by the record's wind",
    UNADJUSTED: "The same, unadjusted",
}

_PROBABILITY = Scale("Probability (%)", DANGER, 0, 100)
_SITE_COLOURS = {
    f"Best site: windy, and risk below {BEST_RISK:.0%}": "#00795c",
    f"Windy, but risk of {BEST_RISK:.0%} or more": "#f0a04b",
    "Too little wind": "#e9e4d4",
}
_NOT_JUDGED = "#c9ced3"
_SITES = Classes(list(_SITE_COLOURS.values()), list(_SITE_COLOURS))
_CLASSES = Classes(
    ["#fde6a5", "#f9a05f", "#d8456c", "#7b2382", "#2a1055", _NOT_JUDGED],
    [*(f"Class {name}" for name in classes.NAMES), "In doubt: no class"],
)
_STORM_KINDS = Classes(["#9cc3e0", "#7b2382"], ["The record's storms", "Tropical cyclones"])


def atlas(study: Study, geometry: Geometry) -> dict[str, list[list[Layer]]]:
    """Each figure's rows of maps, by the stem of its file name."""
    level = _levels(study, list(STATISTICS))
    turbine = {name: _turbine(study, name) for name in TURBINE}
    risk = _risk(study, ADJUSTED)
    best_sites = _best_sites(study, ADJUSTED)
    figures = {
        "overview": [[_median_level(study), risk, best_sites]],
        "risk": [[risk, _risk(study, UNADJUSTED)]],
        "best_sites": [[best_sites, _best_sites(study, UNADJUSTED)]],
        "lifetime_exceedance": [[_lifetime_exceedance(study)]],
        "good_wind": [[_good_wind(study)]],
        "return_level_adjusted": [
            [level["q05_adjusted"], level["q50_adjusted"], level["q95_adjusted"]]
        ],
        "return_level": [[level["mean"], level["q50"]], [level["q05"], level["q95"]]],
        "parameters": [_parameter(study, name) for name in PARAMETER_LABELS],
        "resource": [[turbine["power_density"], turbine["net_capacity_factor"]]],
        "shutdowns": [
            [turbine["shutdowns"], turbine["hours_stopped"]],
            [turbine["energy_lost"], turbine["revenue_lost"]],
        ],
        "clusters": [[_clusters(study, geometry)]],
        "convergence": [_convergence(study)],
    }
    if study.has_ten_minute:
        figures["ten_minute"] = [_ten_minute_overview(study)]
        figures["v50"] = [_v50(study, ["v50_q05", "v50", "v50_q95"])]
    if "rho" in study:
        scale = fit_scale("Posterior mean of ρ", PLAIN, [study["rho"]])
        figures["rho"] = [[Layer("Strength of spatial dependence", study["rho"], scale)]]
    if study.has_classes:
        figures["iec_classes"] = [_classes(study)]
    if study.has_cyclones:
        figures["cyclones"] = [_cyclones(study)]
    return figures


def explorer_layers(study: Study) -> list[Layer]:
    of_record = [
        _median_level(study),
        _risk(study, ADJUSTED),
        _best_sites(study, ADJUSTED),
        _turbine(study, "net_capacity_factor"),
        _turbine(study, "energy_lost"),
    ]
    if not study.has_ten_minute:
        return of_record
    v50, risk, best_sites = _ten_minute_overview(study)
    return [
        v50,
        *_v50(study, ["v50_q05", "v50_q95"]),
        *(_v50(study, [name])[0] for name in ("v50_upper", "v50_in_year") if name in study),
        *(_classes(study) if study.has_classes else []),
        *(_cyclones(study) if study.has_cyclones else []),
        risk,
        best_sites,
        *of_record,
    ]


def headline_layer(study: Study) -> Layer:
    return _v50(study, ["v50"])[0] if study.has_ten_minute else _median_level(study)


def column_layer(study: Study, geometry: Geometry, name: str) -> Layer:
    """Any column of the results: as the report shows it, or else by its own attributes."""
    if name in _V50:
        return _v50(study, [name])[0]
    if name == "cluster":
        return _clusters(study, geometry)
    if name in _CLASS_TITLES:
        return _class(study, name)
    if name.startswith("best_site"):
        return _best_sites(study, name.removeprefix("best_site"))
    attributes = study.dataset[name].attrs
    description = attributes["long_name"].removesuffix(study.only_months)
    if name.startswith("level_"):
        description = f"record's {description}"
    title = textwrap.fill(description[0].upper() + description[1:], _LONGEST_TITLE)
    if words := attributes.get("flag_meanings", "").split():
        return Layer(title, study[name], Classes(CLUSTER_COLOURS[: len(words)], words))
    units = attributes["units"].replace("m s-1", "m/s")
    label = name if units == "1" else f"{name} ({units})"
    is_danger = name.startswith(("v50", "level_", "risk", "doubt"))
    colours = DANGER if is_danger else PLAIN
    is_chance = name.startswith(("risk", "doubt"))
    scale = fit_scale(label, colours, [study[name]], include=[0, 1] if is_chance else [])
    return Layer(title, study[name], scale)


def _ten_minute_overview(study: Study) -> list[Layer]:
    return [headline_layer(study), _risk(study, TEN_MINUTE), _best_sites(study, TEN_MINUTE)]


def _v50(study: Study, names: list[str]) -> list[Layer]:
    """On one scale."""
    label = f"Wind speed in m/s{study.only_months}"
    scale = fit_scale(label, DANGER, [study[name] for name in names])
    return [Layer(_V50[name], study[name], scale) for name in names]


def _levels(study: Study, statistics: list[str]) -> dict[str, Layer]:
    """Statistics of the lifetime level, on one scale."""
    fields = {statistic: study.level(statistic) for statistic in statistics}
    label = f"Wind speed in m/s{study.only_months}"
    cut_out = Mark(study.config.risk.cut_out, "cut-out")
    scale = fit_scale(label, DANGER, list(fields.values()), mark=cut_out)
    name = f"Record's {study.lifetime}-year wind"
    return {
        statistic: Layer(f"{name}, {STATISTICS[statistic]}", field, scale)
        for statistic, field in fields.items()
    }


def _median_level(study: Study) -> Layer:
    return _levels(study, ["q50_adjusted"])["q50_adjusted"]


def _risk(study: Study, suffix: str) -> Layer:
    event = f"{study.lifetime}-year wind above {study.config.risk.cut_out:g} m/s"
    titles = {
        TEN_MINUTE: f"Risk: {event}",
        ADJUSTED: f"Record's {event}",
        UNADJUSTED: "The same, unadjusted",
    }
    return Layer(titles[suffix], 100 * study[f"risk{suffix}"], _PROBABILITY)


def _turbine(study: Study, name: str) -> Layer:
    look = TURBINE[name]
    is_expected = f"{name}_expected" in study
    values = look.factor * study[f"{name}_expected" if is_expected else name]
    no_harm_anywhere = look.colours is DANGER and not np.nanmax(values) > 0
    include = [0, 1] if no_harm_anywhere else []
    scale = fit_scale(look.key_label, look.colours, [values], include=include)
    return Layer(look.title + (", expected" if is_expected else ""), values, scale)


def _class(study: Study, name: str) -> Layer:
    values = np.where(study.doubtful, len(classes.NAMES), study[name])
    return Layer(_CLASS_TITLES[name], values, _CLASSES)


def _classes(study: Study) -> list[Layer]:
    return [_class(study, name) for name in _CLASS_TITLES]


def _cyclones(study: Study) -> list[Layer]:
    own = study["v50_cyclones"]
    others = study["v50_without_cyclones"]
    scale = fit_scale(f"Wind speed in m/s{study.only_months}", DANGER, [own, others])
    return [
        Layer("50-year wind of cyclones alone", own, scale),
        Layer("50-year wind of the record alone", others, scale),
        Layer("Which gives the higher wind", cyclones_rule(study), _STORM_KINDS),
    ]


def _lifetime_exceedance(study: Study) -> Layer:
    title = f"Record's wind above {study.config.risk.cut_out:g} m/s within {study.lifetime} years"
    scale = Scale("Chance of at least one such storm (%)", DANGER, 0, 100)
    return Layer(title, 100 * study["lifetime_exceedance_adjusted"], scale)


def _good_wind(study: Study) -> Layer:
    share = 100 * study["good_wind_fraction"]
    needed = Mark(100 * BEST_GOOD_WIND, "needed")
    scale = fit_scale("Share of the season (%)", PLAIN, [share], mark=needed)
    return Layer(f"Time with wind above {study.config.risk.good_wind:g} m/s", share, scale)


def with_doubt(study: Study, key: Classes) -> Classes:
    """With one more class for the places in doubt, if there are any."""
    if not study.doubtful.any():
        return key
    return Classes([*key.colours, _NOT_JUDGED], [*key.labels, "In doubt: not judged"])


def _best_sites(study: Study, suffix: str) -> Layer:
    key = with_doubt(study, _SITES)
    return Layer(_BEST_SITES_TITLES[suffix], site_classes(study, suffix), key)


def _parameter(study: Study, name: str) -> list[Layer]:
    fields = {"each cell alone (GMLE)": study[f"gmle_{name}"], "posterior mean": study[name]}
    scale = fit_scale(PARAMETER_LABELS[name], PLAIN, list(fields.values()))
    return [Layer(f"{name.capitalize()}, {how}", field, scale) for how, field in fields.items()]


def _clusters(study: Study, geometry: Geometry) -> Layer:
    cluster = np.where(study.estimated, study["cluster"], np.nan)
    key = cluster_classes(geometry.positions, cluster)
    return Layer(f"Clusters (k = {len(key.colours)})", cluster, key)


def _convergence(study: Study) -> list[Layer]:
    ess = study["ess"]
    rhat = study["rhat"]
    ess_scale = fit_scale("Draws (more is better)", DANGER.reversed(), [ess], include=[0])
    rhat_scale = fit_scale("R-hat (1 is best)", DANGER, [rhat], include=[1, 1.05])
    return [
        Layer(f"Effective sample size of the {study.lifetime}-year wind", ess, ess_scale),
        Layer(f"R-hat of the {study.lifetime}-year wind", rhat, rhat_scale),
    ]
