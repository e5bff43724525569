"""The Python side of Spreadline: `python -m spreadline.cluster` runs a screen on Dask."""
