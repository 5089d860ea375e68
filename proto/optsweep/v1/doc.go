// Package optsweepv1 is a coordinator's gRPC API, and the form in which it stores sweeps and results. SweepService is
// for clients, and WorkerService for workers.
//
// The code is generated from the .proto files beside it, which serve other languages too. A Go program need not dial
// by itself: [github.com/optsweep/optsweep/runner/client] reads an access file, and resumes broken streams.
package optsweepv1
