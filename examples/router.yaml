# One 400GE port with sampled NetFlow. Its flow cache shares four channels of DDR4
# with forwarding.
version: 1
link: 400ge
load: 0.5            # the stresses still come at line rate
packet-sizes: imix
traffic: churn       # flows come and go, so timeouts matter
sizes: campus        # as measured on a university's Internet link
flow-duration: 5s

memories:
  dram: {part: ddr4-3200, copies: 4, fifo: 32}

tasks:
  # One packet in ten misses the tables on the chip, and reads the DRAM once.
  fib: {scheme: lookup, in: dram, reads: 1, pp: 0.1, memory: 512MB}
  netflow:
    scheme: nf
    in: dram
    pp: 1/4000
    tmax: 1M
    key: ipv6
    idle-timeout: 15s
    active-timeout: 60s
    end-on-fin: off    # it goes by its timers alone
    max-samples: 200k  # the policer in front of the cache
    export-rate: 10k   # records wait in the cache for their turn to leave
    export-control: hold
