"""How much of a portfolio of sites is stopped or becalmed at once."""
