// The path lies under kernels so that the benchmarks may import its internal packages.
module github.com/optsweep/optsweep/kernels/bench

go 1.26.0

replace github.com/optsweep/optsweep => ../

require (
	github.com/optsweep/optsweep v0.0.0-00010101000000-000000000000
	gonum.org/v1/gonum v0.17.0
)

require (
	github.com/clipperhouse/uax29/v2 v2.7.0 // indirect
	github.com/mattn/go-runewidth v0.0.31 // indirect
)

require (
	golang.org/x/sys v0.50.0
	golang.org/x/text v0.44.0 // indirect
	golang.org/x/tools v0.53.0 // indirect
)
