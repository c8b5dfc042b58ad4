rule catalogue:
    """The files' cells, times and variables, from their headers."""
    input:
        files=wind_files,
        others=declarable(plan.side_files),
    output:
        catalogue=f"{WORK}/catalogue.nc",
    log:
        f"{LOGS}/catalogue.log",
    benchmark:
        f"{TIMINGS}/catalogue.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("catalogue"),
    params:
        **plan.params(
            "catalogue",
            "region",
            reading=plan.reading,
            season=plan.settings.season if plan.settings.season.years else None,
            paths=plan.files,
            files=plan.files_digest,
        ),
    script:
        "../scripts/catalogue.py"


rule season:
    """Read a share of the raw wind, and keep the season's speeds in the region."""
    input:
        files=wind_files,
        others=declarable(plan.side_files),
        catalogue=rules.catalogue.output.catalogue,
    output:
        part=f"{WORK}/season/{{part}}.nc",
    log:
        f"{LOGS}/season/{{part}}.log",
    benchmark:
        f"{TIMINGS}/season/{{part}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("season"),
    params:
        **plan.params("season", "season.months", parts=plan.jobs.reading, files=plan.files_digest),
    script:
        "../scripts/season.py"


SEASON_PARTS = expand(rules.season.output.part, part=range(plan.jobs.reading))


rule hub_height:
    """Each cell's factor from the record's height to the hub's."""
    input:
        catalogue=rules.catalogue.output.catalogue,
        parts=SEASON_PARTS if plan.settings.hub.shear == "fit" else [],
        shares=shares_of("hub_height"),
    output:
        hub=f"{WORK}/hub.nc",
    log:
        f"{LOGS}/hub_height.log",
    benchmark:
        f"{TIMINGS}/hub_height.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("hub_height"),
    params:
        **plan.params("hub_height", "hub"),
    script:
        "../scripts/hub_height.py"


rule screen:
    """Find codes, stuck sensors and false spikes, and account for every value."""
    input:
        catalogue=rules.catalogue.output.catalogue,
        parts=SEASON_PARTS,
        hub=rules.hub_height.output.hub,
        shares=shares_of("screen"),
    output:
        flags=f"{WORK}/flags.nc",
        table=f"{RESULTS}/flagged.csv",
        account=f"{RESULTS}/account.csv",
    log:
        f"{LOGS}/screen.log",
    benchmark:
        f"{TIMINGS}/screen.tsv"
    conda:
        ENVIRONMENT
    threads: demands.threads_of_a_pass
    resources:
        **demands.of("screen"),
    params:
        **plan.params("screen", "input.spikes", "hub.shear"),
    script:
        "../scripts/screen.py"


rule other_months:
    """Measure, on a sample, the wind in the months that the season leaves out."""
    input:
        files=wind_files,
        others=declarable(plan.side_files),
        catalogue=rules.catalogue.output.catalogue,
        hub=rules.hub_height.output.hub,
        flags=rules.screen.output.flags,
    output:
        finding=f"{WORK}/other_months.nc",
    log:
        f"{LOGS}/other_months.log",
    benchmark:
        f"{TIMINGS}/other_months.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("other_months"),
    params:
        **plan.params("other_months", "season.months", files=plan.files_digest),
    script:
        "../scripts/other_months.py"


SEASON_RECORD = {
    "catalogue": rules.catalogue.output.catalogue,
    "parts": SEASON_PARTS,
    "hub": rules.hub_height.output.hub,
    "flags": rules.screen.output.flags,
}
