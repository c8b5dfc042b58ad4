"""Draw the sensitivity section."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.report.sensitivity.section import write_section
    from windtail.sensitivity import scenarios

    given = snakemake.input
    grid = scenarios.gather(snakemake.params.grid, given.posterior, given.risk, given.score)
    others = given.checks, given.clusterings, snakemake.params.digest
    write_section(given.main, given.table, grid, *others, outputs["section"])
