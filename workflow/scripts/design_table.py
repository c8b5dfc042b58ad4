"""Write the design's tables, the papers to hand over and its section of the report."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.notices import announce
    from windtail.design.records import read_others
    from windtail.design.tables import write_files
    from windtail.records.directions import Directions
    from windtail.report.design.section import write_section
    from windtail.workflow.stored_design import assess_stored

    inputs = snakemake.input
    params = snakemake.params
    others = read_others(params.rules, params.sites, params.results)
    directions = Directions.read(inputs.directions)
    assessment = assess_stored(
        inputs, params.sites, params.reading, params.rules, directions, others
    )
    announce(assessment.notices)
    write_files(assessment, outputs["folder"])
    write_section(assessment, outputs["folder"])
