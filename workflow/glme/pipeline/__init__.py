"""What the Snakemake workflow needs around the science: config, downloads, notebooks."""
