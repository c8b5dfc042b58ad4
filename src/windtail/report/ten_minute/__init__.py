"""The ten-minute wind at a few places, and how it was reached."""
