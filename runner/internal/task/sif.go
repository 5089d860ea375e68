package task

import (
	"fmt"

	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/problem"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// sifSource converts a Sif message, without running its cards.
func sifSource(m *optsweepv1.Sif, parameters map[string]float64) (problem.Source, error) {
	if m.Unreadable != "" {
		return sif.Unreadable(m.Unreadable), nil
	}
	s := &sif.Source{Cards: m.Cards, Values: parameters, N: int(m.Variables)}
	if len(m.Cards) == 0 || len(m.Sha256) != len(s.Digest) || m.Constraints < 0 || m.Constraints > problem.MaxN {
		return nil, fmt.Errorf("a SIF problem needs its cards, their checksum of %d bytes, and its sizes", len(s.Digest))
	}
	copy(s.Digest[:], m.Sha256)
	s.Summary = problem.Outline{Features: problem.Hessian, Constraints: int(m.Constraints)}
	for feature, has := range sifFeatures(m) {
		if *has {
			s.Summary.Features |= feature
		}
	}
	return s, nil
}

// sifMessage is the inverse of sifSource. It returns nil for a source of another kind.
func sifMessage(source problem.Source) *optsweepv1.Sif {
	switch s := source.(type) {
	case sif.Unreadable:
		return &optsweepv1.Sif{Unreadable: string(s)}
	case *sif.Source:
		m := &optsweepv1.Sif{Cards: s.Cards, Sha256: s.Digest[:], Variables: int64(s.N), Constraints: int64(s.Summary.Constraints)}
		for feature, has := range sifFeatures(m) {
			*has = s.Summary.Features.Has(feature)
		}
		return m
	}
	return nil
}

func sifFeatures(m *optsweepv1.Sif) map[problem.Features]*bool {
	return map[problem.Features]*bool{
		problem.Bounds: &m.Bounds, problem.Equalities: &m.Equalities, problem.Inequalities: &m.Inequalities, problem.Residuals: &m.Residuals,
	}
}
