"""The results in their true places, for geographic information systems (GIS)."""
