"""One view a picture. A view reads the state, and never another view."""
