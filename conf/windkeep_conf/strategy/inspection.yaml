# Inspect every `interval_years`, and renew what is found during the visit.
name: inspection
policies: [inspection]
findings: within_visit
