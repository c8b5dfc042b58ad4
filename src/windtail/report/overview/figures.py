"""Write every figure of a study."""

from collections.abc import Sequence
from pathlib import Path

from windtail.report import style
from windtail.report.diagnostics.cells import CellCheck
from windtail.report.diagnostics.charts import draw_qq, draw_traces
from windtail.report.maps.atlas import atlas
from windtail.report.maps.drawing import draw_maps
from windtail.report.maps.geometry import locate
from windtail.report.study import Study
from windtail.report.style import figure_style, save
from windtail.report.ten_minute.charts import draw_masts, draw_spectrum, masts_with_storms
from windtail.report.ten_minute.derivation import Evidence, has_spectrum


def footer_of(study: Study) -> str:
    return style.footer(study.config.name, study.simulated, study.only_months)


def write_figures(
    study: Study, checks: Sequence[CellCheck], directory: Path, evidence: Evidence | None = None
) -> None:
    """Write the PNGs into `directory`."""
    geometry = locate(study)
    footer = footer_of(study)
    directory.mkdir(parents=True, exist_ok=True)
    with figure_style():
        for name, rows in atlas(study, geometry).items():
            save(draw_maps(geometry, rows), directory / f"{name}.png", footer)
        save(
            draw_traces(checks, study.config.mcmc.tuning_iterations),
            directory / "traces.png",
            footer,
        )
        save(draw_qq(checks), directory / "qq.png", footer)
        if evidence and has_spectrum(study, evidence):
            label = study.label(evidence.spectral.typical_cell)
            save(draw_spectrum(evidence.spectral, label), directory / "spectrum.png", footer)
        if evidence and (masts := masts_with_storms(evidence.calibration.masts)):
            save(draw_masts(masts), directory / "masts.png", footer)
