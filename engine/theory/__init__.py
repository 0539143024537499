"""What formulas and number theory say about a table. Nothing here simulates."""
