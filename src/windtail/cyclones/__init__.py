"""Tropical cyclones, from best tracks to the ten-minute wind at each cell."""
