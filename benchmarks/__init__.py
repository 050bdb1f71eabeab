"""Every figure in docs/performance.md. Run `python -m benchmarks [NAME...]` from the root."""
