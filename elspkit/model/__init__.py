"""The problem, its groups and rules, and the schedule with its exact cost."""
