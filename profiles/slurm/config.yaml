# Your site's settings. Without them Slurm uses your default account and partition.
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition

executor: slurm
jobs: 50

# The most cores of one allocation. Left out, it would be the login node's count.
cores: 2

# A chain takes seconds, less than scheduling it does, so eight share an allocation.
group-components:
  chains: 8

# So do steps that can only follow one another, and would each wait in the queue. In a small study
# the other steps that read the record join `fits`; in a large one, its members each run alone.
groups:
  hub_height: fits
  screen: fits
  peaks: fits
  gmle: fits
  cluster: fits
  fold_peaks: fold_fits
  window_peaks: fold_fits
  fold_gmle: fold_fits
  fold_cluster: fold_fits
  risk: results
  tables: results
  maps: results
  figures: results

# An allocation's members run one at a time. One turn per allocation makes Snakemake ask for what
# that needs: the cores and memory of the largest member, and the sum of their times.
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
# The plugin waits this long after a check that finds a job ended, and longer after each other.
slurm-init-seconds-before-status-checks: 1

# The default scheduler starts a solver for each choice, also among an allocation's members.
scheduler: greedy
