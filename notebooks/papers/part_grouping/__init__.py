"""What serves the notebook part_grouping.ipynb alone."""
