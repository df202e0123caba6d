"""From lifetimes to answers: `statistics` of one result, and `studies` of many."""
