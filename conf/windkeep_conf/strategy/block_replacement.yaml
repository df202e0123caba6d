# Replace every `block_years` of the calendar, whatever the age.
name: block_replacement
policies: [block_replacement]
findings: job
