package sif

import (
	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/kernels/problem"
)

// Unreadable stands in a set for a file that cannot be read, so that the others still run and the results show the
// gap. Its text is the reason, and it is the error of its own Build.
type Unreadable string

var _ problem.Source = Unreadable("")

func (u Unreadable) Error() string { return "the SIF file cannot be read: " + string(u) }

// Definition returns a problem of one variable, since the true size is unknown.
func (u Unreadable) Definition() *problem.Definition {
	return &problem.Definition{Source: u, Size: problem.FixedSize(1), Start: problem.Point{Repeat: []float64{0}}}
}

// Outline describes nothing.
func (u Unreadable) Outline(int) (problem.Outline, error) { return problem.Outline{}, nil }

// Build fails.
func (u Unreadable) Build(int) (*problem.Model, error) { return nil, u }

// Fingerprint hashes the reason.
func (u Unreadable) Fingerprint() [32]byte { return canon.New("unreadable").Text(string(u)).Sum() }
