"""Run the example's corrected present and future as studies, and draw docs/climate.png."""

import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import yaml

from windtail.common.resources import ROOT, snakefile
from windtail.report.maps.atlas import atlas
from windtail.report.maps.drawing import draw_maps
from windtail.report.maps.geometry import locate
from windtail.report.study import Study, read_study
from windtail.report.style import figure_style

RISK = {"cut_out": 18, "cut_back_in": 15}  # m/s; the example's daily means stay well below 25


def snakemake(*arguments: str) -> None:
    program = Path(sys.executable).with_name("snakemake")
    subprocess.run([program, *arguments, "--cores", "2", "--snakefile", snakefile()], check=True)


def study_of(period: str) -> Study:
    """The main study, on the corrected wind of `present` or `future`."""
    config = {
        "name": period,
        "input": {"files": [f"results/example/climate/{period}.nc"]},
        "season": {"months": list(range(1, 13))},
        "clusters": {"k": 1},
        "region": {"land_only": True},
        "risk": RISK,
    }
    risk = f"results/{period}/risk.nc"
    with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
        yaml.safe_dump(config, file)
        file.flush()
        snakemake(risk, "--configfile", file.name)
    return read_study(risk)


def draw(studies: dict[str, Study], path: Path) -> None:
    geometry = locate(studies["present"])  # both lie on the reference's cells
    layers = []
    for period, study in studies.items():
        first_row, *_ = atlas(study, geometry)["risk"]
        title = f"{period.capitalize()}: 30-year daily mean above {RISK['cut_out']} m/s"
        layers.append(replace(first_row[0], title=title))
    with figure_style():
        figure = draw_maps(geometry, [layers])
        figure.text(0.01, 0.02, "Simulated data")
        figure.savefig(path, dpi=90)


if __name__ == "__main__":
    snakemake("results/example/climate/future.nc")
    draw({period: study_of(period) for period in ("present", "future")}, ROOT / "docs/climate.png")
