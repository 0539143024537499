"""Finding a table's rooms from its walls and holes, in any position, direction and size. Start with `derive.py`.

precision       how well the walls are known, and which numbers they stand for
sectors         the arcs that share a circle or an ellipse, and the radial walls that close them into a sector
barriers        what ends a sticky episode in a sector: gaps, holes and the walls that stand in it
support         the lines that touch the barriers of an ellipse
closed_forms    the rooms whose way out is one mouth or one disc, for which theory has formulas
stated          the check on a shape that overrides `rooms`
"""
