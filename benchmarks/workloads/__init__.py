"""One workload a file, each with a `measure()` that yields rows."""
