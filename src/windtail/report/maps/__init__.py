"""Maps: still ones, and the one to explore."""
