"""Runs the shards of `spreadline screen` on a Dask cluster, and merges them."""
