"""The wind's two components, or two other variables, at sites between the record's places."""
