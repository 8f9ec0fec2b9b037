"""The reports of `fit`, for one place and for many."""
