"""From the record's wind to the ten-minute mean at a point: the spectral factor, and masts."""
