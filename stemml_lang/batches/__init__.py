"""Many files at once: `plan` the jobs, and run the `work` on one of the `executors`."""
