from windtail.workflow.cyclones import CyclonePlan

cyclone_plan = early(CyclonePlan, plan)


rule cyclone_tracks:
    """Read the best tracks of tropical cyclones."""
    input:
        files=track_files,
    output:
        tracks=f"{WORK}/cyclones/tracks.nc",
    log:
        f"{LOGS}/cyclone_tracks.log",
    benchmark:
        f"{TIMINGS}/cyclone_tracks.tsv"
    conda:
        ENVIRONMENT
    resources:
        **demands.of("cyclone_tracks"),
    params:
        **plan.params(
            "cyclone_tracks",
            *("cyclones.years", "season.months"),
            paths=cyclone_plan.files,
            files=cyclone_plan.digest,
        ),
    script:
        "../scripts/cyclone_tracks.py"


rule cyclone_curves:
    """How often cyclones pass each speed, at a share of the cells."""
    input:
        catalogue=rules.catalogue.output.catalogue,
        tracks=rules.cyclone_tracks.output.tracks,
    output:
        curves=f"{WORK}/cyclones/curves/{{part}}.nc",
    log:
        f"{LOGS}/cyclone_curves/{{part}}.log",
    benchmark:
        f"{TIMINGS}/cyclone_curves/{{part}}.tsv"
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        **demands.of("cyclone_curves"),
    params:
        **plan.params("cyclone_curves", parts=cyclone_plan.parts),
    script:
        "../scripts/cyclone_curves.py"


# Both are empty in a study without tracks.
CYCLONE_TRACKS = [rules.cyclone_tracks.output.tracks] if cyclone_plan.files else []
CYCLONE_CURVES = expand(rules.cyclone_curves.output.curves, part=range(cyclone_plan.parts))
