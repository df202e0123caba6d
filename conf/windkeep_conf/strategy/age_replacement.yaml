# Replace a component at failure or after `age_years` of operation, whichever comes first.
name: age_replacement
policies: [age_replacement]
findings: job
