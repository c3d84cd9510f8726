"""What the Snakemake workflow needs in Python: its settings, and what each result was made from."""
