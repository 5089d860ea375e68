package sweep

import (
	"errors"
	"fmt"
	"strings"

	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

// fault is a mistake at one place in a Sweep message. The reader of sweep files turns the place into a line.
type fault struct {
	// path holds the keys (strings) and list positions (ints) that lead to the place, named as in a sweep file.
	path []any
	err  error
}

func faultf(format string, args ...any) *fault { return &fault{err: fmt.Errorf(format, args...)} }

// blame makes a fault of an error from the kernels, keeping the place that it names.
func blame(err error) *fault {
	if e, ok := errors.AsType[*option.Error](err); ok {
		f := &fault{err: e}
		for _, key := range e.Path {
			f.path = append(f.path, key)
		}
		return f
	}
	if e, ok := errors.AsType[*problem.Error](err); ok {
		f := &fault{path: []any{e.Field}, err: e}
		if e.Field == "subject_to" {
			f.path = append(f.path, e.Index)
		}
		return f
	}
	return &fault{err: err}
}

// in places the fault inside the given keys and positions.
func (f *fault) in(outer ...any) *fault { return &fault{append(outer, f.path...), f.err} }

// about says in the message which thing has the fault.
func (f *fault) about(kind, label string) *fault {
	return &fault{f.path, fmt.Errorf("%s %q: %w", kind, label, f.err)}
}

func (f *fault) Error() string {
	var place strings.Builder
	for _, step := range f.path {
		if index, ok := step.(int); ok {
			fmt.Fprintf(&place, "[%d]", index)
		} else {
			fmt.Fprintf(&place, ".%s", step)
		}
	}
	if place.Len() == 0 {
		return f.err.Error()
	}
	return strings.TrimPrefix(place.String(), ".") + ": " + f.err.Error()
}

func (f *fault) Unwrap() error { return f.err }
