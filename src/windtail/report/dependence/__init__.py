"""The pages on wind at several places at once."""
