"""Correlation between places, kriging, and summaries of curves. It knows nothing of wind."""
