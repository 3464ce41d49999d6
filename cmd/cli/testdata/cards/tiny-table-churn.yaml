version: 1
link: oc48
traffic: churn
flows: 1249
sizes: pareto:0.8
max-loss: 1e-4
memories:
  m: {part: 790ns}
tasks:
  tiny: {scheme: ps, pp: 0.00174, tmax: 38}
  ds: {scheme: ds, tmax: 357}
