"""A fitted history, run again with something changed."""
