"""The target `fill`: what a station missed."""
