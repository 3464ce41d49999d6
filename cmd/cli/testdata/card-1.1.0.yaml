# A card file of version 1, with every kind of key.
version: 1
link: 100ge
packet-rate: 100M
load: 0.8
flows: 2e4
sizes: uniform:20
max-loss: 1e-3
memories:
  fast: &flat {part: 1ns, width: 32B, size: 4MB, fifo: 8}
  spare: {<<: *flat, overhead: 0.1ns, coalesce: 2}
  slow: {part: 60ns}
tasks:
  fib: {scheme: lookup, in: slow, reads: 2, pp: 1%}
  guided: {scheme: sgs, in: {table: slow, counters: fast}, pp: 0.001, counters: 50k, query: [top:10, all]}
  held: {scheme: sh, in: spare, carry-to: slow, hybrid-bits: 12, key: ipv6, tmax: 5000}
