"""What the user asks: a disease, a population, an economy and policies."""
