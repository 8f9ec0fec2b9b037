"""The best policy, and the frontier of deaths against cost."""
