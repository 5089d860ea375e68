package task

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/optsweep/optsweep/internal/canon"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Arrays holds the arrays that a sweep's problems share, by their ids.
type Arrays map[string]*optsweepv1.Array

// ArrayID names an array by its content.
func ArrayID(values []float64) []byte {
	sum := canon.New("array").Floats(values).Sum()
	return sum[:]
}

// NewArrays indexes a sweep's shared arrays. It checks their ids, since stores and workers keep arrays under them.
func NewArrays(shared []*optsweepv1.Array) (Arrays, error) {
	arrays := Arrays{}
	for k, array := range shared {
		if !bytes.Equal(array.GetId(), ArrayID(array.GetValues())) {
			return nil, fmt.Errorf("the id of shared array %d is not the hash of its values", k)
		}
		arrays[string(array.Id)] = array
	}
	return arrays, nil
}

// Resolve returns the problem with the shared arrays in place of its references to them. It copies no numbers.
func (arrays Arrays) Resolve(m *optsweepv1.Problem) (*optsweepv1.Problem, error) {
	var err error
	whole := MapArrays(m, func(array *optsweepv1.Array) *optsweepv1.Array {
		id := array.GetId()
		switch {
		case len(id) == 0:
			return array
		case len(array.Values) > 0:
			err = errors.New("an array of a problem has values or an id, not both")
		case arrays[string(id)] == nil:
			err = fmt.Errorf("the sweep has no shared array %x", id)
		}
		return arrays[string(id)]
	})
	return whole, err
}

// MapArrays returns a problem with each array of its data and matrices replaced. It shares all else with m.
func MapArrays(m *optsweepv1.Problem, replace func(*optsweepv1.Array) *optsweepv1.Array) *optsweepv1.Problem {
	if len(m.GetData())+len(m.GetMatrices()) == 0 {
		return m
	}
	mapped := shallowCopy(m)
	mapped.Data, mapped.Matrices = map[string]*optsweepv1.Array{}, map[string]*optsweepv1.Matrix{}
	for name, array := range m.Data {
		mapped.Data[name] = replace(array)
	}
	for name, matrix := range m.Matrices {
		mapped.Matrices[name] = shallowCopy(cmp.Or(matrix, &optsweepv1.Matrix{}))
		mapped.Matrices[name].Values = replace(matrix.GetValues())
	}
	return mapped
}

func shallowCopy[M proto.Message](m M) M {
	from := m.ProtoReflect()
	to := from.New()
	from.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		to.Set(field, value)
		return true
	})
	to.SetUnknown(from.GetUnknown())
	return to.Interface().(M)
}
