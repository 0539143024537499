"""The tables. Each shape is one file here, which `Table.shapes()` finds. Start with `table.py`, and then `stadium.py`.

table, parameters, holes    what every table is, and the numbers that it is made from
values                      those numbers, written out for files, links and prose
pieces, cubic, boundary     its walls, and the Birkhoff coordinate z along them
splines                     a curve from a formula, as cubics
facts, solid                what is known of its orbits, such as a `Room`, and the sizes of a table in space
rooms/, facing              finding its rooms and its parallel walls from its walls and holes
validation                  the checks that its walls pass when it is made
paths/                      reading and writing SVG path data, for `outline.py`
svg/                        finding that path data in a whole SVG file
"""
