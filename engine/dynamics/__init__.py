"""Single orbits, phase-space pictures and closed-table statistics."""
