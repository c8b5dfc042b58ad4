"""What the four targets share: places, time, residuals, the bootstrap and a test."""
