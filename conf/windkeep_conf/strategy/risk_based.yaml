# Visit when a look at the parts is worth its cost, given their loads and what earlier looks found.
name: risk_based
policies: [risk_based]  # add monitoring for sensors
findings: within_visit
