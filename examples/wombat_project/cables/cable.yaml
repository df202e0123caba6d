name: cable
maintenance: []
failures: []
