// Command lcsim says whether a router line card can run a flow-measurement scheme
// at line rate, at what sampling rates, and how good the answers will be.
//
//	lcsim --link oc768 --dram 100ns --scheme ds
//
// Run lcsim --help for the commands and flags.
package main

import "github.com/lcsim/lcsim/cmd/cli"

func main() { cli.Main() }
