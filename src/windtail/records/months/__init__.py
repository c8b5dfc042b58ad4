"""Which months a study's levels stand for, and the wind in those that it leaves out."""
