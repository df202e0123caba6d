# Replace at `age_years`, or up to `opportunity_years` sooner if a suitable vessel is there anyway.
name: opportunistic
policies: [age_replacement, opportunistic]
findings: job
