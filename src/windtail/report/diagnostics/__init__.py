"""Traces of the chains, and the fit at a few cells."""
