"""Tables, statistics and figures from result folders: `python -m composer.report FOLDER... --out DIR`."""
