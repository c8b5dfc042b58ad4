"""The section on other clusters and thresholds."""
