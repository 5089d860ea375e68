// Command coordinator plans, runs and serves sweeps of optimisation methods.
package main

import "github.com/optsweep/optsweep/internal/cli"

func main() { cli.Main() }
