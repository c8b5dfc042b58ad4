"""Which maps a study gets: their fields, titles and keys."""

import numpy as np

from windtail.report.maps.colours import DANGER, PLAIN, Classes, Scale, cluster_classes, fit_scale
from windtail.report.maps.drawing import Layer
from windtail.report.maps.geometry import Geometry
from windtail.report.overview.summary import site_classes
from windtail.report.study import Study
from windtail.report.style import PARAMETER_LABELS
from windtail.risk.limits import BEST_GOOD_WIND, BEST_RISK, IEC_CLASSES

STATISTICS = {
    "mean": "posterior mean",
    "q50": "posterior median",
    "q05": "posterior 5% quantile",
    "q95": "posterior 95% quantile",
    "q05_adjusted": "5% quantile",
    "q50_adjusted": "median",
    "q95_adjusted": "95% quantile",
}
TURBINE = {  # a title, a key's label, a factor and the colours
    "power_density": ("Wind power density", "W/m²", 1, PLAIN),
    "net_capacity_factor": ("Net capacity factor", "Share of rated power (%)", 100, PLAIN),
    "shutdowns": ("Shutdowns", "Shutdowns a season", 1, DANGER),
    "hours_stopped": ("Time stopped", "Hours a season", 1, DANGER),
    "energy_lost": ("Energy lost", "MWh a season", 1, DANGER),
    "revenue_lost": ("Revenue lost", "In the tariff's currency, a season", 1, DANGER),
}
ADJUSTED = "_adjusted"
_PROBABILITY = Scale("Probability (%)", DANGER, 0, 100)
_SITES = Classes(
    ["#00795c", "#f0a04b", "#e9e4d4"],
    [
        f"Best site: windy, and risk below {BEST_RISK:.0%}",
        f"Windy, but risk of {BEST_RISK:.0%} or more",
        "Too little wind",
    ],
)


def atlas(study: Study, geometry: Geometry) -> dict[str, list[list[Layer]]]:
    """Each figure's rows of maps, by the stem of its file name."""
    levels, turbine = _levels(study, list(STATISTICS)), [_turbine(study, k) for k in TURBINE]
    risk, sites = ([layer(study, k) for k in (ADJUSTED, "")] for layer in (_risk, _best_sites))
    figures = {
        "overview": [[*_levels(study, ["q50_adjusted"]), risk[0], sites[0]]],
        "risk": [risk],
        "best_sites": [sites],
        "lifetime_exceedance": [[_lifetime_exceedance(study)]],
        "good_wind": [[_good_wind(study)]],
        "return_level_adjusted": [levels[4:]],
        "return_level": [levels[:2], levels[2:4]],
        "parameters": [_parameter(study, name) for name in PARAMETER_LABELS],
        "resource": [turbine[:2]],
        "shutdowns": [turbine[2:4], turbine[4:]],
        "clusters": [[_clusters(study, geometry)]],
        "convergence": [_convergence(study)],
    }
    if "rho" in study:
        scale = fit_scale("Posterior mean of ρ", PLAIN, [study["rho"]])
        figures["rho"] = [[Layer("Strength of spatial dependence", study["rho"], scale)]]
    if study.has_iec_classes:
        figures["iec_classes"] = [_iec_classes(study)]
    return figures


def explorer_layers(study: Study) -> list[Layer]:
    levels, turbine = _levels(study, ["q50_adjusted"]), _turbine(study, "net_capacity_factor")
    return [*levels, _risk(study, ADJUSTED), _best_sites(study, ADJUSTED), turbine]


def _levels(study: Study, statistics: list[str]) -> list[Layer]:
    fields = [study.level(statistic) for statistic in statistics]
    cut_out = (study.config["risk"]["cut_out"], "cut-out")
    scale = fit_scale(f"Wind speed in m/s{study.only_months}", DANGER, fields, mark=cut_out)
    return [
        Layer(f"{study.lifetime}-year wind, {STATISTICS[statistic]}", field, scale)
        for statistic, field in zip(statistics, fields, strict=True)
    ]


def _risk(study: Study, kind: str) -> Layer:
    title = f"Risk: {study.lifetime}-year wind above {study.config['risk']['cut_out']:g} m/s"
    return Layer(title if kind else "Risk, unadjusted", 100 * study[f"risk{kind}"], _PROBABILITY)


def _turbine(study: Study, name: str) -> Layer:
    title, label, factor, colours = TURBINE[name]
    values = factor * study[name]
    include = [0, 1] if colours is DANGER and not np.nanmax(values) > 0 else []
    return Layer(title, values, fit_scale(label, colours, [values], include=include))


def _iec_classes(study: Study) -> list[Layer]:
    scale = Scale("Probability (%); screening only", DANGER.reversed(), 0, 100)
    return [
        Layer(
            f"Class {name.upper()} ({top:g} m/s) suffices", 100 * study[f"iec_class_{name}"], scale
        )
        for name, top in IEC_CLASSES.items()
    ]


def _lifetime_exceedance(study: Study) -> Layer:
    title = f"Wind above {study.config['risk']['cut_out']:g} m/s within {study.lifetime} years"
    scale = Scale("Chance of at least one such storm (%)", DANGER, 0, 100)
    return Layer(title, 100 * study["lifetime_exceedance_adjusted"], scale)


def _good_wind(study: Study) -> Layer:
    share, needed = 100 * study["good_wind_fraction"], 100 * BEST_GOOD_WIND
    scale = fit_scale("Share of the season (%)", PLAIN, [share], mark=(needed, "needed"))
    return Layer(f"Time with wind above {study.config['risk']['good_wind']:g} m/s", share, scale)


def _best_sites(study: Study, kind: str) -> Layer:
    return Layer(
        "Best sites" if kind else "Best sites, unadjusted", site_classes(study, kind), _SITES
    )


def _parameter(study: Study, name: str) -> list[Layer]:
    fields = {"each cell alone (GMLE)": study[f"gmle_{name}"], "posterior mean": study[name]}
    scale = fit_scale(PARAMETER_LABELS[name], PLAIN, list(fields.values()))
    return [Layer(f"{name.capitalize()}, {how}", field, scale) for how, field in fields.items()]


def _clusters(study: Study, geometry: Geometry) -> Layer:
    cluster = np.where(study.estimated, study["cluster"], np.nan)
    key = cluster_classes(geometry.positions, cluster)
    return Layer(f"Clusters (k = {len(key.colours)})", cluster, key)


def _convergence(study: Study) -> list[Layer]:
    ess, rhat = study["ess"], study["rhat"]
    ess_scale = fit_scale("Draws (more is better)", DANGER.reversed(), [ess], include=[0])
    rhat_scale = fit_scale("R-hat (1 is best)", DANGER, [rhat], include=[1, 1.05])
    return [
        Layer(f"Effective sample size of the {study.lifetime}-year wind", ess, ess_scale),
        Layer(f"R-hat of the {study.lifetime}-year wind", rhat, rhat_scale),
    ]
