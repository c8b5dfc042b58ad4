"""Count what the record says about operation."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.common.shares import Share, gather_columns, write_share
    from windtail.records.hub import HubHeight
    from windtail.records.season import SeasonRecord
    from windtail.risk import turbines
    from windtail.risk.operation import operate_cells, operation_of
    from windtail.risk.running import StopRule

    inputs = snakemake.input
    params = snakemake.params
    share = Share.named_by(snakemake.wildcards)
    curve = turbines.load(params.name, params.power_curve)
    rule = StopRule(params.cut_out, params.cut_back_in)
    if inputs.get("shares"):
        cells = gather_columns(inputs.shares)
    else:
        cells = operate_cells(
            SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags, share),
            HubHeight.read(inputs.hub),
            curve,
            rule,
            good_wind=params.good_wind,
            tariff=params.tariff,
            air_density=params.air_density,
            separation_hours=params.separation_hours,
            threads=snakemake.threads,
        )
    if "share" in outputs:
        write_share(outputs["share"], cells)
    else:
        operation_of(cells, curve, rule).write(outputs["operation"])
