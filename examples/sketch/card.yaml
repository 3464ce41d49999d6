# The sketch beside forwarding. Only a command that knows the scheme reads this file:
#   go run ./lcsim --card card.yaml
version: 1
link: oc768
flows: 2e4

memories:
  sram: {part: 4ns}

tasks:
  fib: {scheme: lookup, pp: 0.2}
  counts: {scheme: three-rows, counters: 30k}
