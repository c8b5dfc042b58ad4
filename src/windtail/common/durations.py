"""Spans of time, in the seconds in which a record's times are kept."""

HOUR = 3600
DAY = 24 * HOUR
