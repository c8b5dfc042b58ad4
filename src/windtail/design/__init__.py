"""The design wind at single sites: classes, direction sectors, and the form for turbine makers."""
