"""Fetching wind and cyclone tracks: the only part of windtail that uses a network."""
