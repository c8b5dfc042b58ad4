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
from windtail.report.study import read_study
from windtail.report.style import figure_style


def snakemake(*arguments: str) -> None:
    program = Path(sys.executable).with_name("snakemake")
    subprocess.run([program, *arguments, "--cores", "2", "--snakefile", snakefile()], check=True)


if __name__ == "__main__":
    snakemake("results/example/climate/future.nc")
    layers = []
    for name in ("present", "future"):
        config = {"name": name, "input": {"files": [f"results/example/climate/{name}.nc"]}}
        config |= {"season": {"months": list(range(1, 13))}, "clusters": {"k": 1}}
        config |= {"region": {"land_only": True}}
        with tempfile.NamedTemporaryFile("w", suffix=".yaml") as file:
            yaml.safe_dump(config, file)
            snakemake(f"results/{name}/risk.nc", "--configfile", file.name)
        geometry = locate(study := read_study(f"results/{name}/risk.nc"))
        risk = atlas(study, geometry)["risk"][0][0]
        layers.append(replace(risk, title=f"{name.capitalize()}: 30-year daily mean above 25 m/s"))
    with figure_style():
        figure = draw_maps(geometry, [layers])
        figure.text(0.01, 0.02, "Simulated data")
        figure.savefig(ROOT / "docs/climate.png", dpi=90)
