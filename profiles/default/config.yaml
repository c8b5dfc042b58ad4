# Snakemake reads this profile in every run. It reads a --configfile before the Snakefile, and fails
# with a traceback on one that is not UTF-8, so this is the only place from which to check that.
__use_yte__: true
__definitions__:
  - |
    import importlib.util
    if importlib.util.find_spec("windtail"):  # if not, the Snakefile says to install it
        from windtail.workflow.command_line import check_config_files
        check_config_files()

# Snakemake weighs every waiting job each time that one ends. With thousands of chains that would
# take longer than they do, so it weighs a sample, and without a solver.
scheduler: greedy
scheduler-subsample: 64
