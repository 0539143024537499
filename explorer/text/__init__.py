"""Numbers, prose and command lines as a reader gets them."""
