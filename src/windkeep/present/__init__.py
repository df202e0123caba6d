"""Results for people: `terminal` and `html` lay out what the modules here put into words."""
