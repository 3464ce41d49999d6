version: 1
link: 400ge
flows: 1000
max-loss: 1e-4
memories:
  m: {part: 1.6ns, fifo: 1}
tasks:
  nf: {scheme: nf}
  fib: {scheme: lookup, reads: 1, pp: 0.228}
