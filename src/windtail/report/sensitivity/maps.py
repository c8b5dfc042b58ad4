"""The sensitivity section's maps. Each function gives the rows of one figure."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import islice

import numpy as np

from windtail.common.arrays import blocks
from windtail.report.maps.atlas import with_doubt
from windtail.report.maps.colours import (
    DANGER,
    PLAIN,
    Classes,
    Scale,
    change_scale,
    cluster_classes,
    fit_scale,
)
from windtail.report.maps.drawing import Layer
from windtail.report.maps.geometry import Geometry
from windtail.report.study import Floats, Mask, Study
from windtail.sensitivity.clusterings import Clusterings
from windtail.sensitivity.grid import PeakRule
from windtail.sensitivity.peak_checks import PeakChecks
from windtail.sensitivity.scenarios import Scenario

Rows = list[list[Layer]]
ChecksByRule = Mapping[PeakRule, PeakChecks]

MOST_ROWS = 8
_MAPS_PER_ROW = 3
_AGREEMENT = Classes(
    ["#e9e4d4", "#f0a04b", "#4477aa", "#00795c"],
    ["In neither", "Only in the main study", "Only in this scenario", "In both"],
)
_TREND_VERDICT = Classes(["#e9e4d4", "#f0a04b"], ["None found", "Trend"])
_PART_IN_FIT = Classes(
    ["#e9e4d4", "#f0a04b", "#4477aa"], ["Not in this fit", "Fitted with it", "The cluster"]
)


def all_but_main(study: Study, scenarios: Sequence[Scenario]) -> list[Scenario]:
    peaks = study.config.peaks
    main = (study.config.clusters.k, PeakRule(peaks.quantile, peaks.separation_hours))
    return [scenario for scenario in scenarios if (scenario.k, scenario.rule) != main]


def _others(study: Study, scenarios: Sequence[Scenario]) -> list[Scenario]:
    """As many as are mapped."""
    return all_but_main(study, scenarios)[:MOST_ROWS]


def _rule_text(study: Study, rule: PeakRule) -> str:
    is_own = rule.separation_hours == study.config.peaks.separation_hours
    return f"quantile {rule.quantile:g}" + ("" if is_own else f", {rule.separation_hours:g} h")


def title_of(study: Study, scenario: Scenario) -> str:
    return f"k = {scenario.k}, {_rule_text(study, scenario.rule)}"


def _in_rows(layers: list[Layer]) -> Rows:
    return [layers[row] for row in blocks(len(layers), _MAPS_PER_ROW)]


def v50_changes(study: Study, scenarios: Sequence[Scenario]) -> Rows:
    others = _others(study, scenarios)
    if not (others and study.has_ten_minute):
        return []
    fields = {title_of(study, other): study.spread(other.v50) - study["v50"] for other in others}
    key = change_scale("Change of the ten-minute 50-year wind (m/s)", list(fields.values()))
    return _in_rows([Layer(title, field, key) for title, field in fields.items()])


def _agreement(study: Study, scenario: Scenario) -> Floats:
    """The index of each place's class in `_AGREEMENT`, or the next one where it is in doubt."""
    agreement = study["best_site"] + 2 * study.spread(scenario.best_site)
    return np.where(study.doubtful, len(_AGREEMENT.labels), agreement)


def changes(study: Study, scenarios: Sequence[Scenario]) -> Rows:
    """Each other scenario's level, risk and best sites against the main study's."""
    others = _others(study, scenarios)
    level_changes = [study.spread(scenario.level) - study.level("mean") for scenario in others]
    risk_changes = [100 * (study.spread(scenario.risk) - study["risk"]) for scenario in others]
    level_key = change_scale("Change (m/s)", level_changes)
    risk_key = change_scale("Change (percentage points)", risk_changes)
    agreement_key = with_doubt(study, _AGREEMENT)
    rows = []
    for scenario, level, risk in zip(others, level_changes, risk_changes, strict=True):
        title = f"{title_of(study, scenario)}: {study.lifetime}-year wind"
        best_sites = Layer("Best sites", _agreement(study, scenario), agreement_key)
        rows.append([Layer(title, level, level_key), Layer("Risk", risk, risk_key), best_sites])
    return rows


def _column(
    study: Study,
    checks: ChecksByRule,
    check_name: str,
    title: str,
    make_key: Callable[[list[Floats]], Scale | Classes],
) -> list[Layer]:
    """One check at each threshold, all on one key."""
    fields = {
        rule: study.spread(getattr(checks[rule], check_name)) for rule in islice(checks, MOST_ROWS)
    }
    key = make_key(list(fields.values()))
    return [
        Layer(f"{title}, {_rule_text(study, rule)}", field, key) for rule, field in fields.items()
    ]


def _side_by_side(*columns: list[Layer]) -> Rows:
    return [list(row) for row in zip(*columns, strict=True)]


def thresholds(study: Study, checks: ChecksByRule) -> Rows:
    speed_key = partial(fit_scale, "Wind speed (m/s)", PLAIN)
    misfit_key = partial(fit_scale, "KL divergence (nats)", DANGER)
    return _side_by_side(
        _column(study, checks, "threshold", "Threshold", speed_key),
        _column(study, checks, "kl", "Misfit of the GPD", misfit_key),
    )


def independence(study: Study, checks: ChecksByRule) -> Rows:
    correlation_key = partial(fit_scale, "At lag one", PLAIN)
    p_value_key = partial(fit_scale, "p-value", DANGER.reversed())
    statistic_key = partial(fit_scale, "Statistic (lower: less like a random walk)", DANGER)
    return _side_by_side(
        _column(study, checks, "autocorrelation", "Autocorrelation", correlation_key),
        _column(study, checks, "ljung_box_p", "Ljung–Box", p_value_key),
        _column(study, checks, "adf", "Dickey–Fuller", statistic_key),
    )


def trends(study: Study, checks: ChecksByRule) -> Rows:
    """The trends in the storms' strength and number, and the verdict."""
    strength_key = partial(change_scale, "Change per decade (m/s)")
    frequency_key = partial(change_scale, "Change per decade (storms a season)")
    return _side_by_side(
        _column(study, checks, "strength_trend", "Strength of storms", strength_key),
        _column(study, checks, "frequency_trend", "Number of storms", frequency_key),
        _column(study, checks, "has_trend", "Test for trend", lambda _: _TREND_VERDICT),
    )


def clusters(study: Study, geometry: Geometry, clusterings: Clusterings) -> Rows:
    layers = []
    variants = clusterings.variants.to_dict("records")
    for variant, labels in zip(variants, clusterings.labels, strict=True):
        if variant["fewest_peaks"]:
            title = "k = {k}, cells with {fewest_peaks} peaks or more"
        else:
            title = "k = {k}, weights {weight_lon:g}, {weight_lat:g}, {weight_shape:g}"
        cluster = study.spread(labels)
        key = cluster_classes(geometry.positions, cluster)
        layers.append(Layer(title.format_map(variant), cluster, key))
    return _in_rows(layers)[:MOST_ROWS]


def neighbourhood(study: Study, touches: Mask) -> Rows:
    """That of the cluster with the middle number of neighbours. No map if there is one cluster."""
    if len(touches) == 1:
        return []
    centre = np.argsort(touches.sum(axis=1), kind="stable")[len(touches) // 2]
    cluster = study["cluster"]
    is_in_fit = np.isin(cluster, [centre, *np.flatnonzero(touches[centre])])
    part = np.where(study.estimated, is_in_fit.astype(float) + (cluster == centre), np.nan)
    return [[Layer(f"The neighbourhood of cluster {centre}", part, _PART_IN_FIT)]]
