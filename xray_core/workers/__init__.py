"""Where jobs run, on threads or on Dask, and what a failed one means."""
