"""The pieces of the page around the views."""
