"""The `windtail` command."""

from windtail.cli.commands import main

__all__ = ["main"]
