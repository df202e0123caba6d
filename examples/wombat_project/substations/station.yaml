capacity_kw: 60000
capex_kw: 150
transformer: {name: transformer, maintenance: [], failures: []}
