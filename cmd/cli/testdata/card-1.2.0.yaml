# A card file of version 1, with every key that release 1.2 added.
version: 1
link: 4x10ge
traffic: churn
sizes: campus
max-size: 200
flow-duration: 2ms
duration: 2ms
max-loss: 1e-3
node: 5nm
max-area: 20mm2
max-power: 5W
memories:
  fast: {part: 2ns, area: 1.5mm2, read-energy: 12pJ, write-energy: 15pJ, idle-power: 50mW}
  slow: {part: 40ns, area: 2mm2, read-energy: 0.5nJ, write-energy: 0.6nJ, idle-power: 0.2W}
tasks:
  fib: {scheme: lookup, in: slow, pp: 1%, memory: 1MB}
  netflow:
    scheme: nf
    in: slow
    pp: 1/1000
    tmax: 1000
    idle-timeout: 4ms
    ageing: 2ms
    end-on-fin: off
    export-rate: 100k
    export-control: hold
  sizes: {scheme: ps-syn-seq, in: fast, pp: 10%, tmax: 20k, target-error: 50%, target: sizes}
