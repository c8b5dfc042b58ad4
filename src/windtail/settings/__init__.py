"""A study's settings: frozen and typed, from the one schema.

Stages import `sections`, which is quick. Only what starts a study needs `loading`.
"""
