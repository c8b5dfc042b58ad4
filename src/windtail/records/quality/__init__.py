"""The checks of a record before any fit, and the account of its values."""
