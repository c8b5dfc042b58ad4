"""Write sensitivity.csv."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.results.writing import write_csv
    from windtail.sensitivity import scenarios

    given = snakemake.input
    grid = scenarios.gather(snakemake.params.grid, given.posterior, given.risk, given.score)
    write_csv(scenarios.compare(grid, given.main), outputs["table"])
