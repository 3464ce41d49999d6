# One pipeline of a switch chip: forwarding and NetFlow share an HBM3 stack, and a
# Count-Min sketch finds large flows in SRAM on the chip. It holds on its traffic.
# The report adds that a lab's hot flows would defeat the sketch, and what mends that.
version: 1
link: 9x400ge        # nine ports, and no flow faster than one
packet-rate: 1.2G    # the chip takes no more, however small the packets
traffic: churn
packet-sizes: imix
sizes: campus
flow-duration: 10s

memories:
  onchip: {part: 2ns/0.5ns, width: 32B, size: 16MB, copies: 8}  # latency/issue time
  hbm: {part: hbm3, copies: 32, fifo: 256}                      # 32 pseudo-channels

tasks:
  fib: {scheme: lookup, in: hbm, reads: 2, pp: 0.3, memory: 1GB}
  netflow: {scheme: nf, in: hbm, pp: 1/4000, tmax: 2M, key: ipv6, idle-timeout: 15s, active-timeout: 60s}
  elephants: {scheme: cm, in: onchip, rows: 4, counters: 256k, interval: 10ms}
