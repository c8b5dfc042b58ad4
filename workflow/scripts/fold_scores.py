"""Score a fold."""

from windtail.workflow.jobs import job

with job(snakemake) as outputs:
    from windtail.validation import scoring

    given = snakemake.input
    fold = int(snakemake.wildcards.fold), snakemake.params.settings["folds"]
    posterior = given.draws, given.corrections
    scoring.write_fold(given.maxima, given.fits, posterior, fold, outputs["scores"])
