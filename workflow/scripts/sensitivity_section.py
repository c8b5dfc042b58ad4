"""Draw the sensitivity section."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    import pandas as pd

    from windtail.report.sensitivity.section import SensitivityFindings, write_section
    from windtail.report.study import read_study
    from windtail.sensitivity.clusterings import Clusterings
    from windtail.sensitivity.peak_checks import PeakChecks
    from windtail.sensitivity.scenarios import read_grid
    from windtail.spatial.clusters import Clusters

    inputs = snakemake.input
    params = snakemake.params
    scenarios = read_grid(
        params.grid, params.lifetime_years, inputs.posterior, inputs.risk, inputs.score
    )
    findings = SensitivityFindings(
        scenarios=scenarios,
        comparison=pd.read_csv(inputs.table),
        checks=dict(zip(params.checked, map(PeakChecks.read, inputs.checks), strict=True)),
        clusterings=Clusterings.read(inputs.clusterings),
        touches=Clusters.open(inputs.clusters).touches,
    )
    write_section(read_study(inputs.main), findings, outputs["section"])
