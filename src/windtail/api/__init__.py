"""Calling windtail from Python: `windtail.fit` and `windtail.open_results`."""
