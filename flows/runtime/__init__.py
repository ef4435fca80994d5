"""Where flows and tasks run: Prefect, a pool of processes, or a Dask cluster."""
