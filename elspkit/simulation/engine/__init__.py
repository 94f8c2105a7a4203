"""The compiled loop over days: `runner` calls `kernel`, which keeps the `accounts`."""
