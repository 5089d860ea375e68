module github.com/optsweep/optsweep/bench

go 1.26.0

replace github.com/optsweep/optsweep => ../

require (
	github.com/optsweep/optsweep v0.0.0-00010101000000-000000000000
	gonum.org/v1/gonum v0.17.0
)

require (
	golang.org/x/sys v0.50.0 // indirect
	golang.org/x/text v0.44.0 // indirect
	golang.org/x/tools v0.53.0 // indirect
)
