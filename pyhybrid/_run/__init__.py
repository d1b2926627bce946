"""Carries a search from its arguments to its end."""
