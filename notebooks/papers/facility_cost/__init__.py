"""What serves the notebook facility_cost.ipynb alone."""
