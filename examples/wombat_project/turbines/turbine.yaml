capacity_kw: 10000
capex_kw: 1300
power_curve: {file: curve.csv, bin_width: 0.5}
nacelle:
  name: nacelle
  maintenance:
  - {description: service, time: 30, materials: 10000, service_equipment: CTV, frequency: 365}
  failures:
  - {description: trip, scale: 0.2, shape: 1, time: 3, materials: 0, service_equipment: CTV, operation_reduction: 1, level: 1}
  - {description: hot converter, scale: 1, shape: 1, time: 14, materials: 5000, service_equipment: CTV, operation_reduction: 0.3, level: 2}
