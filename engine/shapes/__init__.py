"""The tables. Each shape is one file here, which `Table.shapes()` finds."""
