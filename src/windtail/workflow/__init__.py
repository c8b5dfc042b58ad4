"""What only the Snakemake workflow needs: the plan of its jobs, their demands, their frame."""
