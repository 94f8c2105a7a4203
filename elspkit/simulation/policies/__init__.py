"""What to make next: a file for each kind of policy, which `catalogue` finds by name."""
