"""Many simulations for one question: `tune` and `sweep`."""
