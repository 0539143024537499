"""Whole SVG files, as drawing programs save them: from a file to path data. Start with `read_svg` in `choice.py`.

document                    the XML, within the limits, from bytes in any encoding
styles, units               what is hidden, and lengths and transforms
elements, basic_shapes      the walk through groups and `use`, which gives each visible element's path data
contours                    their closed curves, placed upright, and which lie inside which

svgelements has a walk of its own, but it expands `use` without a limit, and draws masks, markers and hidden parts.
"""
