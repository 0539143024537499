"""Survival of an ensemble in the open table."""
