"""The target `dependence`: how far and how long the wind moves together."""
