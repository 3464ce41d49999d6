# A change to oc768.yaml: forwarding now reads the same DRAM. To see what that costs:
#   lcsim sweep --card examples/oc768.yaml,examples/oc768-shared.yaml --format table
version: 1
link: oc768
flows: 1e6
sizes: pareto:1.1

memories:
  dram: {part: 100ns, fifo: 16}

tasks:
  fib: {scheme: lookup, in: dram, pp: 0.02}
  sizes: {scheme: ds, in: dram, tmax: 100k}
