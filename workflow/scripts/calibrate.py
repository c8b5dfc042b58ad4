"""Combine the spectral factor with the masts."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.records.catalogue import Catalogue
    from windtail.records.hub import HubHeight
    from windtail.records.mast import read_mast
    from windtail.records.season import SeasonRecord
    from windtail.results.tables import mast_table
    from windtail.results.writing import write_csv
    from windtail.ten_minute.calibration import calibrate
    from windtail.ten_minute.stored import SpectralFactors

    inputs = snakemake.input
    params = snakemake.params
    calibration = calibrate(
        Catalogue.read(inputs.catalogue),
        SeasonRecord.open(inputs.catalogue, inputs.parts, inputs.flags),
        HubHeight.read(inputs.hub),
        SpectralFactors.read(inputs.spectral),
        [(mast, read_mast(mast, params.hub.height)) for mast in params.masts],
        design=params.design,
        hub_settings=params.hub,
        peak_settings=params.peaks,
        is_measured=params.measured,
        values=params["values"],
    )
    calibration.write(outputs["calibration"])
    if params.masts:
        write_csv(mast_table(calibration), outputs["table"])
