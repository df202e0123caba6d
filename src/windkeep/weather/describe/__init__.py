"""A site's `statistics`, which is the place to start, and its `access`, under given `options`."""
