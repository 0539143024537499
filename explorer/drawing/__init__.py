"""The look of the plots, and the lines that the page and the figures share."""
