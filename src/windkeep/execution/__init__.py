"""Running points into a store. A plain run is a sweep of one point, and a study is many sweeps."""
