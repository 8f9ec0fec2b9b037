"""What the models have in common. The registry passes over this folder."""
