// Command lcsim is the whole command, with the sketch among its schemes.
package main

import (
	"example.com/sketch"
	"github.com/lcsim/lcsim/cmd/cli"
)

func main() { cli.Main(sketch.Scheme()) }
