"""A site's `statistics` and `access`, as a `request` asks for them."""
