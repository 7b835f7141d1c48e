"""The command line: Hydra in, jobs out."""
