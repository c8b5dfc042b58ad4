"""The files of the design target."""

from pathlib import Path

from windtail.design.assessment import Assessment, MainStudy
from windtail.design.exchange_form import exchange_form, write_form
from windtail.design.tables import design_table, sector_table
from windtail.results.writing import write_csv


def write_files(assessment: Assessment, study: MainStudy, name: str, directory: Path) -> None:
    """Into a new `directory`, so that no form of an earlier run is left beside them."""
    directory.mkdir()
    write_csv(design_table(assessment), directory / "table.csv")
    write_csv(sector_table(assessment), directory / "sectors.csv")
    if assessment.is_whole_year:
        write_form(exchange_form(assessment, study, name), directory / "iec_61400_15_1.json")
