"""What Dask needs to run the jobs of `force run --scheduler`. It has no interface of its own.

`client` runs beside `force run`, and keeps a `roster` of the workers. `tasks` runs on each worker.
"""
