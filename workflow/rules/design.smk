from windtail.workflow.design import other_draws, rules_of
from windtail.workflow.masts import flow_files

FLOW_FILES = flow_files(plan.masts)
OTHER_DRAWS = other_draws(plan.settings)
FOR_SITES = {
    **SEASON_RECORD,
    "months": rules.other_months.output.finding,
    "calibration": rules.calibrate.output.calibration,
    "fits": main(rules.gmle.output.fits),
    "risk": main(rules.risk.output.risk),
    "draws": draws_of(**plan.main),
    "corrections": expand(
        rules.adjust.output, **plan.main, part=plan.jobs.adjust_parts(plan.main["k"])
    ),
    "cyclone_tracks": CYCLONE_TRACKS,
    "cyclone_curves": CYCLONE_CURVES,
    "results": rules.tables.output.risk,
}


rule site_directions:
    """Read the wind's directions from the raw files, only at the sites and the flow models' masts."""
    input:
        files=files_for_design,
        others=declarable(plan.side_files),
        catalogue=rules.catalogue.output.catalogue,
        hub=rules.hub_height.output.hub,
    output:
        directions=f"{WORK}/directions.nc",
    log:
        f"{LOGS}/site_directions.log",
    benchmark:
        f"{TIMINGS}/site_directions.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("site_directions"),
    params:
        **plan.params(
            "site_directions",
            "sites",
            "season.months",
            flow_masts=[(mast.lon, mast.lat) for mast in plan.masts if mast.flow],
            reading=plan.reading,
            paths=plan.files,
            files=plan.files_digest,
        ),
    script:
        "../scripts/site_directions.py"


rule site_rows:
    """Each site's own wind and class, for a report that is made without the target `design`."""
    input:
        **FOR_SITES,
        directions=rules.site_directions.output if FLOW_FILES else [],
        flows=declarable(FLOW_FILES),
    output:
        rows=f"{WORK}/site_rows.json",
    log:
        f"{LOGS}/site_rows.log",
    benchmark:
        f"{TIMINGS}/site_rows.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("site_rows"),
    params:
        **plan.params(
            "site_rows",
            "sites",
            rules=rules_of(plan.settings, plan.masts),
            reading=plan.reading,
            files=Stamp(FLOW_FILES),
        ),
    script:
        "../scripts/site_rows.py"


# One folder, since only the record's months decide whether the exchange form belongs in it.
rule design_table:
    """Each site's design wind, its tables, the papers to hand over and the report's section."""
    input:
        **FOR_SITES,
        directions=rules.site_directions.output.directions,
        flows=declarable(FLOW_FILES),
        # Their contents count, and not their times: two studies may each name the other.
        others=[ancient(path) for path in declarable(OTHER_DRAWS)],
    output:
        folder=report(directory(f"{RESULTS}/design"), patterns=["{name}.csv"], category="Design"),
    log:
        f"{LOGS}/design_table.log",
    benchmark:
        f"{TIMINGS}/design_table.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("design_table"),
    params:
        **plan.params(
            "design_table",
            "sites",
            rules=rules_of(plan.settings, plan.masts),
            reading=plan.reading,
            files=Stamp(FLOW_FILES + OTHER_DRAWS),
        ),
    script:
        "../scripts/design_table.py"


rule design:
    input:
        rules.all.input,
        rules.design_table.output,
