"""Wind at several places at once: the targets `dependence`, `fill`, `vectors` and `together`."""
