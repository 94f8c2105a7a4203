"""What to make next: a file for each kind of policy, which `catalogue` finds by name.

`inspection`, `fingerprint` and `recompiling` keep a user's compiled function in step with its code.
"""
