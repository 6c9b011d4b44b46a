"""Progress, processes, Dask, and writing files whole."""
