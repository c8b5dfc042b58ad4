CLIMATE = f"{RESULTS}/climate"
REFERENCE = f"{WORK}/climate/reference/catalogue.nc"


rule climate_daily:
    """A record's daily means, on the reference's cells."""
    input:
        files=lambda wildcards: plan.runs.files(wildcards.record),
        polygon=plan.polygon,
        reference=lambda wildcards: [] if wildcards.record == "reference" else REFERENCE,
    output:
        catalogue=f"{WORK}/climate/{{record}}/catalogue.nc",
        days=f"{WORK}/climate/{{record}}/days.nc",
    log:
        f"{LOGS}/climate_daily/{{record}}.log",
    benchmark:
        f"{TIMINGS}/climate_daily/{{record}}.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("climate_daily"),
    params:
        settings=plan.plain_settings("climate", "region"),
        reading=lambda wildcards: plan.runs.records[wildcards.record],
        files=lambda wildcards: plan.runs.stamps[wildcards.record],
        polygon=early(stamp, plan.polygon),
    script:
        "../scripts/climate_daily.py"


CLIMATE_RECORDS = {"days": climate_days, "catalogue": REFERENCE}
CLIMATE_NAMES = {"records": list(plan.runs.records), "names": lambda wildcards: plan.runs.names}


rule climate_scores:
    """Compare the models, and score each correction of the trusted one."""
    input:
        **CLIMATE_RECORDS,
    output:
        models=report(f"{CLIMATE}/models.csv", category="Climate"),
        scores=report(f"{CLIMATE}/scores.csv", category="Climate"),
        run=f"{WORK}/climate/run.json",
    log:
        f"{LOGS}/climate_scores.log",
    benchmark:
        f"{TIMINGS}/climate_scores.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("climate_scores"),
    params:
        **CLIMATE_NAMES,
        settings=plan.plain_settings("climate", "climate.trust", "climate.clusters"),
    script:
        "../scripts/climate_scores.py"


CLIMATE_SCORES = dict(rules.climate_scores.output.items())


rule climate_correct:
    """The trusted run's present and future wind, corrected."""
    input:
        **CLIMATE_RECORDS,
        **CLIMATE_SCORES,
    output:
        present=f"{CLIMATE}/present.nc",
        future=f"{CLIMATE}/future.nc",
    log:
        f"{LOGS}/climate_correct.log",
    benchmark:
        f"{TIMINGS}/climate_correct.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("climate_correct"),
    params:
        **CLIMATE_NAMES,
        settings=plan.plain_settings("climate", "climate.correction", "climate.clusters"),
    script:
        "../scripts/climate_correct.py"


rule climate_value:
    """The change in wind, power and revenue."""
    input:
        **CLIMATE_RECORDS,
        winds=rules.climate_correct.output,
        study=rules.catalogue.output.catalogue,
        hub=rules.hub_height.output.hub,
        fine_grid=plan.runs.fine_grid,
        fine_record=wind_files if plan.config["climate"]["fine_grid"] == "study" else [],
        curve=plan.power_curve,
        locations=plan.locations,
    output:
        revenue=f"{CLIMATE}/revenue.nc",
        table=f"{CLIMATE}/revenue.csv",
        places=f"{WORK}/climate/places.nc",
    log:
        f"{LOGS}/climate_value.log",
    benchmark:
        f"{TIMINGS}/climate_value.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("climate_value"),
    params:
        **CLIMATE_NAMES,
        settings=plan.plain_settings(
            "climate",
            *("hub", "turbine", "sites", "risk.cut_out", "input.locations"),
            *("input.encoding", "climate.fine_grid", "climate.shear_sd"),
        ),
        curve=plan.curve_digest,
        fine_grid=early(stamp, plan.runs.fine_grid),
    script:
        "../scripts/climate_value.py"


rule climate_section:
    """The figures and tables of the report's section."""
    input:
        **CLIMATE_RECORDS,
        **CLIMATE_SCORES,
        **dict(rules.climate_value.output.items() if plan.runs.has_future else []),
        polygons=plan.runs.polygons,
    output:
        section=directory(f"{CLIMATE}/figures"),
    log:
        f"{LOGS}/climate_section.log",
    benchmark:
        f"{TIMINGS}/climate_section.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("climate_section"),
    params:
        **CLIMATE_NAMES,
        settings=plan.plain_settings("climate", "name", "climate"),
        digest=plan.digest("climate"),
    script:
        "../scripts/climate_section.py"
