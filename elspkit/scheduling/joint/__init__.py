"""Timelines with joint runs: `kinds` has the model and its bound, and `timing` times a sequence."""
