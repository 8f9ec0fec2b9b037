"""What comes back: labelled arrays, the cost ledger, saving and loading."""
