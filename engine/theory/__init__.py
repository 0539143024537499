"""What formulas and number theory say about a table. Nothing here simulates.

Equations and figures are those of Dettmann and Georgiou, arXiv:1011.0782. docs/physics.md lists the corrections.
"""
