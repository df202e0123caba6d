workers: null  # null: one per core or GPU, and none for a small run; 0: always in this process
address: null  # a running Dask scheduler to join instead, such as tcp://head:8786
