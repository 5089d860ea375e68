// Command worker runs the tasks of a `coordinator serve`.
package main

import "github.com/optsweep/optsweep/runner/workercli"

func main() { workercli.Main() }
