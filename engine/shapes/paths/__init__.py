"""SVG path data, with y pointing up: from text to checked loops, and back. Start with `read_drawing` in `drawing.py`.

tokens, strokes, curves     the grammar, the commands in absolute coordinates, and one wall for each
bezier_arcs                 which cubics draw a circle or an ellipse
joining                     making loops of edges that were written apart
loops, cusps, notes         closing and mending the loops, and what is said about that
conic_arcs, contacts,
cubic_contacts, layout      whether any loops bound a table, which `shapes/validation.py` asks of every shape
writing                     from loops to text
"""
