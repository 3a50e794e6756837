"""Single-source passes, all-pairs sweeps, and what derives from them."""
