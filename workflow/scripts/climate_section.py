"""Draw the climate section."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from dataclasses import replace

    from windtail.climate.alignment import AlignedRecords
    from windtail.climate.assessment import RunAssessment
    from windtail.climate.value import Valuation
    from windtail.report.climate.section import ClimateFindings, write_section

    inputs = snakemake.input
    params = snakemake.params
    findings = ClimateFindings(
        records=AlignedRecords.read(inputs.days, params.roles, inputs.catalogue),
        assessment=RunAssessment.read(inputs.models, inputs.run, inputs.scores),
        valuation=Valuation.read(inputs.revenue, inputs.table) if inputs.get("revenue") else None,
    )
    settings = replace(params.climate, regions=params.regions)
    write_section(findings, settings, params.name, outputs["section"])
