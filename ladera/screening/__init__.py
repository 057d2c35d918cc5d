"""Running many parcels, or many designs, side by side on Dask, and ranking the results."""
