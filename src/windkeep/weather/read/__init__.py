"""From a user's `files` to named series. Start at `reading`."""
