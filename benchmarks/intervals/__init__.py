"""How often the 90% interval of the 30-year level holds the truth, on simulated data.

`scenarios` makes the data, `methods` the intervals, and `scoring` compares them with the truth.
"""
