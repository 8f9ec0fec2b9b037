"""Questions put to any model: compare, fit, search and uncertainty."""
