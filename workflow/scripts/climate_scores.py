"""Compare the models, and score the corrections."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.climate.alignment import AlignedRecords
    from windtail.climate.assessment import assess

    inputs = snakemake.input
    params = snakemake.params
    records = AlignedRecords.read(inputs.days, params.roles, inputs.catalogue)
    assessment = assess(records, params.trust, params.clusters)
    assessment.write(outputs["models"], outputs["run"], outputs["scores"])
