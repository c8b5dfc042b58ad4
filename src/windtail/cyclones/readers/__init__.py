"""The producers' files of best tracks."""
