package sif

import (
	"bytes"
	"compress/flate"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/internal/sif/internal/decode"
	"github.com/optsweep/optsweep/internal/sif/internal/shape"
	"github.com/optsweep/optsweep/kernels/problem"
)

// Source is a problem in the form in which it travels. Outline and Fingerprint trust its fields, and so cost nothing.
// Build checks them against the cards.
type Source struct {
	// Cards is the file without its comments, compressed as in RFC 1951, and Digest the SHA-256 of that text.
	Cards  []byte
	Digest [32]byte
	// Values replace those of the cards marked $-PARAMETER.
	Values map[string]float64
	// N is the number of variables.
	N       int
	Summary problem.Outline

	known atomic.Pointer[points] // once the cards have been run
}

// points is what each task wants of the variables.
type points struct{ start, lower, upper []float64 }

var _ problem.VariableSource = (*Source)(nil)

// Fingerprint hashes the cards and the values, so a change to a file's comments keeps its results.
func (s *Source) Fingerprint() [32]byte {
	h := canon.New("sif").Hash(s.Digest)
	for _, name := range slices.Sorted(maps.Keys(s.Values)) {
		h.Text(name).Float(s.Values[name])
	}
	return h.Sum()
}

// Outline describes the problem.
func (s *Source) Outline(n int) (problem.Outline, error) { return s.Summary, s.checkSize(n) }

func (s *Source) checkSize(n int) error {
	if n != s.N {
		return &problem.Error{Field: "n", Err: fmt.Errorf("the SIF file has %d variables, not %d; its parameters set its size", s.N, n)}
	}
	return nil
}

// Build compiles the problem. Its variables, constraints and residuals are in the order of the file.
func (s *Source) Build(n int) (*problem.Model, error) {
	p, err := s.decode(n)
	if err != nil {
		return nil, err
	}
	m, err := s.compile(p)
	if err != nil {
		return nil, &problem.Error{Field: "sif", Err: err}
	}
	return m, nil
}

func (s *Source) points(n int) (*points, error) {
	if s.known.Load() == nil || n != s.N {
		if _, err := s.decode(n); err != nil {
			return nil, err
		}
	}
	return s.known.Load(), nil
}

// Start returns the file's starting point.
func (s *Source) Start(n int) ([]float64, error) {
	p, err := s.points(n)
	if err != nil {
		return nil, err
	}
	return slices.Clone(p.start), nil
}

// Bounds returns the file's bounds on the variables.
func (s *Source) Bounds(n int) (lower, upper []float64, err error) {
	p, err := s.points(n)
	if err != nil {
		return nil, nil, err
	}
	return slices.Clone(p.lower), slices.Clone(p.upper), nil
}

// Names returns the file's names for the variables and for the rows of c.
func (s *Source) Names() (variables, constraints []string, err error) {
	p, err := s.decode(s.N)
	if err != nil {
		return nil, nil, err
	}
	for k := range p.Variables.Len() {
		variables = append(variables, p.Variables.At(k))
	}
	for k, g := range p.Groups {
		if g.Kind != 'N' {
			constraints = append(constraints, p.GroupNames.At(k))
		}
	}
	return variables, constraints, nil
}

func (s *Source) decode(n int) (*decode.Problem, error) {
	if err := s.checkSize(n); err != nil {
		return nil, err
	}
	cards, err := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(s.Cards)), decode.MaxBytes+1))
	if err != nil || sha256.Sum256(cards) != s.Digest {
		return nil, &problem.Error{Field: "sif", Err: errors.New("the cards are damaged: they do not match their checksum")}
	}
	p, err := decode.Decode(string(cards), s.Values)
	if err != nil {
		return nil, &problem.Error{Field: "sif", Err: err}
	}
	if len(p.Start) != s.N || outline(p) != s.Summary {
		return nil, &problem.Error{Field: "sif", Err: errors.New("the cards do not give the sizes and features that are stated with them")}
	}
	s.known.Store(&points{p.Start, p.Lower, p.Upper})
	return p, nil
}

// compressors saves making one for each file, which takes longer than reading a typical file.
var compressors = sync.Pool{New: func() any {
	const level = 3                     // within a fifth of the best size on SIF, and several times as fast
	w, _ := flate.NewWriter(nil, level) // fails only for a wrong level
	return w
}}

func compress(cards []byte) []byte {
	var packed bytes.Buffer
	w := compressors.Get().(*flate.Writer)
	defer compressors.Put(w)
	w.Reset(&packed)
	w.Write(cards) //nolint:errcheck // a Buffer takes everything
	w.Close()
	return packed.Bytes()
}

func hasBounds(p *decode.Problem) bool {
	finite := func(bound float64) bool { return !math.IsInf(bound, 0) }
	return slices.ContainsFunc(p.Lower, finite) || slices.ContainsFunc(p.Upper, finite)
}

func outline(p *decode.Problem) problem.Outline {
	o := problem.Outline{Features: problem.Hessian}
	if hasBounds(p) {
		o.Features |= problem.Bounds
	}
	if shape.SumOfSquares(p) > 0 {
		o.Features |= problem.Residuals
	}
	for _, g := range p.Groups {
		switch {
		case g.Kind == 'N':
			continue
		case g.Lower == g.Upper:
			o.Features |= problem.Equalities
		default:
			o.Features |= problem.Inequalities
		}
		o.Constraints++
	}
	return o
}
