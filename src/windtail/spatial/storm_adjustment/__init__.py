"""The storm adjustment: a sandwich-type correction for storms that cells share."""
