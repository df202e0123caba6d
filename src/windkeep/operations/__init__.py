"""From a farm's operating records to the inputs of a simulation."""
