"""What serves the notebook review.ipynb alone."""
