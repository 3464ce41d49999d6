version: 1
link: oc768
flows: 1e4
max-loss: 0.05
memories:
  m: {part: 100ns, fifo: 4, coalesce: 1}
tasks:
  packets: {scheme: ps, pp: 0.025}
  flows: {scheme: fs, pf: 1e-5}
