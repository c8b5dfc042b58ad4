"""The report's section on the design wind."""
