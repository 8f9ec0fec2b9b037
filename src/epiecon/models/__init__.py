"""The model protocol, and a folder per model. Models do no I/O and no plotting."""
