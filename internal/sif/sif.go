// Package sif reads optimisation problems in SIF, the format of the CUTEst collection, as sources of models.
//
// Reading a file runs its cards once, to find its mistakes and its size. The Source that comes of it holds the cards,
// compressed, and so can travel to a machine without the file. Building a Model runs them again (internal/decode),
// writes the problem as a few formulas (internal/shape), and compiles those, so the derivatives are the compiler's and
// the bits are the same everywhere. docs/reference/cutest.md describes the rest.
package sif

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"slices"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/internal/sif/internal/decode"
	"github.com/optsweep/optsweep/kernels/problem"
)

// Parameter is a value that the user may replace, such as a size.
type Parameter = decode.Parameter

// File is a SIF file, at one choice of its parameters.
type File struct {
	// Header has the name, the classification and the parameters.
	decode.Header
	Source *Source
}

// Definition returns the problem under a name, which also tells its family.
func (f *File) Definition(name string) *problem.Definition {
	return &problem.Definition{
		Name: name, Family: Family(name), Source: f.Source, Size: problem.FixedSize(f.Source.N),
	}
}

// ParameterError is a value for a parameter that the file does not have, or one that it cannot take.
type ParameterError struct {
	Name, Cause string
}

func (e *ParameterError) Error() string { return e.Cause }

// ReadFile is Read for a path.
func ReadFile(path string, values map[string]float64) (*File, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	return Read(path, text, values)
}

func readText(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return ReadAll(path, file)
}

// ReadAll returns the text of the file with that name, unless it is past the limit.
func ReadAll(name string, file io.Reader) ([]byte, error) {
	text, err := io.ReadAll(io.LimitReader(file, decode.MaxBytes+1))
	if len(text) > decode.MaxBytes {
		return nil, fmt.Errorf("%s is larger than %d MiB, which is the limit", name, decode.MaxBytes>>20)
	}
	return text, err
}

// Read checks a file's text and describes its problem. The values replace those of the cards marked $-PARAMETER.
// A mistake in the text is reported with name and the line.
func Read(name string, text []byte, values map[string]float64) (*File, error) {
	f, err := read(text, values)
	return f, located(name, err)
}

func located(name string, err error) error {
	if mistake, ok := errors.AsType[*decode.Error](err); ok {
		return fmt.Errorf("%s, %w", name, mistake)
	}
	return err
}

func read(text []byte, values map[string]float64) (*File, error) {
	whole := string(text)
	header, cards := decode.ReadHeader(whole)
	if err := checkValues(header, values); err != nil {
		return nil, err
	}
	p, err := decode.Decode(whole, values)
	if err != nil {
		return nil, err
	}
	source := &Source{Cards: compress(cards), Digest: sha256.Sum256(cards), Values: values, N: len(p.Start), Summary: outline(p)}
	return &File{Header: header, Source: source}, nil
}

func checkValues(h decode.Header, values map[string]float64) error {
	var names []string
	for _, p := range h.Parameters {
		names = append(names, p.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		at, value := slices.Index(names, name), values[name]
		switch {
		case len(names) == 0:
			return &ParameterError{name, fmt.Sprintf("%s has no parameter %q: none of its cards is marked $-PARAMETER", h.Name, name)}
		case at < 0:
			return &ParameterError{name, fmt.Sprintf("%s has no parameter %q%s", h.Name, name, naming.Hint(name, names))}
		case math.IsNaN(value) || math.IsInf(value, 0):
			return &ParameterError{name, fmt.Sprintf("%s = %v: want a finite number", name, value)}
		case h.Parameters[at].Integer && (value != math.Trunc(value) || math.Abs(value) > math.MaxInt32):
			return &ParameterError{name, fmt.Sprintf("%s = %v: want a whole number of at most %d", name, value, math.MaxInt32)}
		}
	}
	return nil
}
