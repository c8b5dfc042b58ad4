"""The section on future climate."""
