"""Numbers, grammar and settings, as a reader would say them."""
