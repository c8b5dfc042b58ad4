"""Write marginal.csv."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.extremes.cell_fits import CellFits
    from windtail.records.frame import Frame
    from windtail.results.tables import marginal_table
    from windtail.results.writing import write_csv

    inputs = snakemake.input
    places = Frame.read(inputs.catalogue).cells
    write_csv(marginal_table(places, CellFits.read(inputs.fits)), outputs["table"])
