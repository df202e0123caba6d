"""Files: users' `tables`, the `store` of results, and `spreadsheet` output."""
