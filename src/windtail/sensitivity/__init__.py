"""How the results depend on k and on the choice of storms, and whether the threshold is sound."""
