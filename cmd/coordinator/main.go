// Command coordinator plans, runs and serves sweeps of optimisation methods.
package main

import "github.com/optsweep/optsweep/runner/cli"

func main() { cli.Main() }
