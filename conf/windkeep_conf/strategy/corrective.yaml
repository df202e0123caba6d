# Repair on failure, and nothing else.
name: corrective
policies: []
findings: within_visit
