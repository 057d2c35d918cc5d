"""One function for each command, but for plan and those that run on Dask."""
