"""Write every figure of a study."""

import gc
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from windtail.common.parallel import run_in_processes
from windtail.report import style
from windtail.report.diagnostics.cells import CellCheck
from windtail.report.diagnostics.charts import draw_qq, draw_traces
from windtail.report.maps.atlas import atlas
from windtail.report.maps.drawing import draw_maps
from windtail.report.maps.geometry import locate
from windtail.report.power_curve import draw_power_curve
from windtail.report.study import Study
from windtail.report.style import figure_style, save
from windtail.report.ten_minute.charts import draw_masts, draw_spectrum, masts_with_storms
from windtail.report.ten_minute.derivation import Evidence, has_spectrum
from windtail.report.trend import draw_storminess
from windtail.risk.turbines import PowerCurve

_MANY_PLACES = 20_000


def footer_of(study: Study) -> str:
    return style.footer(study.config.name, study.simulated, study.only_months)


def _drawings(
    study: Study, checks: Sequence[CellCheck], evidence: Evidence | None, curve: PowerCurve | None
) -> dict[str, Callable[[], Figure]]:
    """How to draw each figure, by its name."""
    geometry = locate(study)
    drawings: dict[str, Callable[[], Figure]] = {
        name: partial(draw_maps, geometry, rows) for name, rows in atlas(study, geometry).items()
    }
    drawings["traces"] = partial(draw_traces, checks, study.config.mcmc.tuning_iterations)
    drawings["qq"] = partial(draw_qq, checks)
    if curve:
        drawings["power_curve"] = partial(draw_power_curve, curve, study.config.risk)
    if storminess := study.storminess:
        drawings["storminess"] = partial(draw_storminess, storminess)
    if evidence and has_spectrum(study, evidence):
        label = study.label(evidence.spectral.typical_cell)
        drawings["spectrum"] = partial(draw_spectrum, evidence.spectral, label)
    if evidence and (masts := masts_with_storms(evidence.calibration.masts)):
        drawings["masts"] = partial(draw_masts, masts)
    return drawings


def write_figures(
    study: Study,
    checks: Sequence[CellCheck],
    directory: Path,
    evidence: Evidence | None = None,
    cores: int = 1,
    curve: PowerCurve | None = None,
) -> None:
    """Write the PNGs into `directory`."""
    footer = footer_of(study)
    is_large = study.inside.size > _MANY_PLACES
    directory.mkdir(parents=True, exist_ok=True)

    def write(name: str) -> None:
        save(drawings[name](), directory / f"{name}.png", footer)
        if is_large:
            gc.collect()  # a figure's parts refer to each other, and these maps are big

    with figure_style():
        drawings = _drawings(study, checks, evidence, curve)
        run_in_processes([partial(write, name) for name in drawings], cores)
