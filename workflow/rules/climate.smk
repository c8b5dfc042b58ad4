from windtail.settings.targets import STAGES

CLIMATE = f"{RESULTS}/climate"
REFERENCE = f"{WORK}/climate/reference/catalogue.nc"


rule climate_daily:
    """A record's daily means, on the reference's cells."""
    input:
        files=lambda wildcards: declarable(plan.runs.sources[wildcards.record].all_files),
        polygon=declarable(plan.polygon),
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
        **plan.params(
            "climate_daily",
            "region",
            source=lambda wildcards: plan.runs.sources.get(wildcards["record"]),
            files=lambda wildcards: plan.runs.stamp(wildcards["record"]),
            polygon=Stamp(plan.polygon),
        ),
    script:
        "../scripts/climate_daily.py"


CLIMATE_RECORDS = {"days": climate_days, "catalogue": REFERENCE}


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
        **plan.params("climate_scores", "climate.trust", "climate.clusters", roles=plan.runs.roles),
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
        **plan.params(
            "climate_correct", "climate.correction", "climate.clusters", roles=plan.runs.roles
        ),
    script:
        "../scripts/climate_correct.py"


rule climate_value:
    """The change in wind, power and revenue."""
    input:
        **CLIMATE_RECORDS,
        present=rules.climate_correct.output.present,
        future=rules.climate_correct.output.future,
        study=rules.catalogue.output.catalogue,
        hub=rules.hub_height.output.hub,
        fine_grid=declarable(plan.runs.fine_grid),
        fine_record=wind_files if plan.settings.climate.fine_grid == "study" else [],
        curve=declarable(plan.power_curve),
        locations=declarable(plan.locations),
    output:
        revenue=f"{CLIMATE}/revenue.nc",
        table=f"{CLIMATE}/revenue.csv",
    log:
        f"{LOGS}/climate_value.log",
    benchmark:
        f"{TIMINGS}/climate_value.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("climate_value"),
    params:
        **plan.params(
            "climate_value",
            "hub",
            "turbine",
            "sites",
            "risk.cut_out",
            "climate.fine_grid",
            "climate.shear_sd",
            reading=plan.reading,
            roles=plan.runs.roles,
            method=STAGES["climate_value"].method,
            curve=plan.curve_digest,
            fine_grid_files=plan.runs.fine_grid,
            fine_grid_stamp=Stamp(plan.runs.fine_grid),
        ),
    script:
        "../scripts/climate_value.py"


rule climate_section:
    """The figures and tables of the report's section."""
    input:
        **CLIMATE_RECORDS,
        **CLIMATE_SCORES,
        **dict(rules.climate_value.output.items() if plan.runs.has_future else []),
        polygons=declarable(plan.runs.polygons),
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
        **plan.params(
            "climate_section",
            "name",
            "climate",
            regions=plan.runs.regions,
            roles=plan.runs.roles,
            polygons=Stamp(plan.runs.polygons),
        ),
    script:
        "../scripts/climate_section.py"


rule climate:
    input:
        rules.all.input,
        rules.climate_section.output,
