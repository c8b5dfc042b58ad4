"""Correct the trusted run."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.climate.alignment import AlignedRecords
    from windtail.climate.assessment import RunAssessment
    from windtail.climate.projection import project, wind_dataset

    inputs = snakemake.input
    params = snakemake.params
    records = AlignedRecords.read(inputs.days, params.roles, inputs.catalogue)
    assessment = RunAssessment.read(inputs.models, inputs.run, inputs.scores)
    choice = assessment.choice(params.correction)
    projection = project(records, choice, params.clusters)
    wind_dataset(projection.present, records, choice).to_netcdf(outputs["present"])
    wind_dataset(projection.future, records, choice).to_netcdf(outputs["future"])
