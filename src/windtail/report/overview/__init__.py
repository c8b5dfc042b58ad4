"""The study's main page and its figures."""
