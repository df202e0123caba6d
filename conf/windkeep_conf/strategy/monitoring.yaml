# Visit when damage reaches `alarm_threshold`. Findings take their usual days to repair.
name: monitoring
policies: [monitoring]
findings: job
