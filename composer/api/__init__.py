"""The Python API. `composer` exports its names."""
