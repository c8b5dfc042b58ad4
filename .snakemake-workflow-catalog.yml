usage:
  mandatory-flags:
    desc: >-
      Install the windtail package beside Snakemake first, with pip and this repository's git URL.
      The rules import it. Replace config/config.yaml with your own study, since a --configfile would
      inherit its settings. On a cluster, use --profile profiles/slurm.
  software-stack-deployment:
    conda: true
  report: true
