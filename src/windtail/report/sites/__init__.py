"""The pages of single sites."""
