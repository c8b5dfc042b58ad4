"""The result tables and `risk.nc`: what users and the report read."""
