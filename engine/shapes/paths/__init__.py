"""SVG path data, with y pointing up: from text to checked loops, and back."""
