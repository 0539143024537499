"""The machinery that keeps a tab up to date."""
