"""Whether the storms are growing, and the level in a chosen year."""
