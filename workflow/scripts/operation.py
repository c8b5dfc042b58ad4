"""Count what the record says about operation."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.risk import turbines
    from windtail.risk.operation import operate
    from windtail.risk.running import StopRule

    inputs = snakemake.input
    params = snakemake.params
    operation = operate(
        SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags),
        HubHeight.read(inputs.hub),
        turbines.load(params.name, params.power_curve),
        StopRule(params.cut_out, params.cut_back_in),
        good_wind=params.good_wind,
        tariff=params.tariff,
        air_density=params.air_density,
        separation_hours=params.separation_hours,
        threads=snakemake.threads,
    )
    operation.write(outputs["operation"])
