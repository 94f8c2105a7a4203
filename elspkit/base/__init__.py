"""What every layer needs, and what knows nothing of lot scheduling: errors, checks and files."""
