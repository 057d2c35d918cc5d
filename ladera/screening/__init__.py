"""Many parcels, or many designs, on Dask."""
