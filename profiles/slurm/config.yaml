# Your site's settings. Without them Slurm uses your default account and partition.
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition

executor: slurm
jobs: 50

# The most cores of one allocation. Left out, it would be the login node's count.
cores: 2

# A chain takes seconds, less than scheduling it does, so eight share an allocation.
groups:
  mcmc: chains
  fold_mcmc: chains
group-components:
  chains: 8

# The Slurm plugin runs an allocation's members one at a time. One turn per allocation makes
# Snakemake ask for what that needs: one core, and the sum of the members' times.
resources:
  turn: 1
set-resource-scopes:
  turn: local

# Each retry asks for twice the memory and time.
retries: 2
rerun-incomplete: true
keep-going: true
latency-wait: 60

# squeue works with or without an accounting database; sacct would wait for ever without one.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
seconds-between-status-checks: 5
