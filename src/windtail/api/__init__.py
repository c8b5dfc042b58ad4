"""Calling windtail from Python: `windtail.Study`, `windtail.fit` and `windtail.open_results`."""
