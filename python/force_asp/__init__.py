"""What Dask needs to run the jobs of `force run --scheduler`. It has no interface of its own."""
