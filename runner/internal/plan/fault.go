package plan

import (
	"errors"
	"fmt"
	"strings"

	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

// Fault is a mistake at one place in a Sweep message. The reader of sweep files turns the place into a line.
type Fault struct {
	// Path holds the keys (strings) and list positions (ints) that lead to the place, named as in a sweep file.
	Path []any
	Err  error
}

func faultf(format string, args ...any) *Fault { return &Fault{Err: fmt.Errorf(format, args...)} }

// blame makes a fault of an error from the kernels, keeping the place that it names.
func blame(err error) *Fault {
	if e, ok := errors.AsType[*option.Error](err); ok {
		f := &Fault{Err: e}
		for _, key := range e.Path {
			f.Path = append(f.Path, key)
		}
		return f
	}
	if e, ok := errors.AsType[*problem.Error](err); ok {
		f := &Fault{Path: []any{e.Field}, Err: e}
		if e.Field == "subject_to" {
			f.Path = append(f.Path, e.Index)
		}
		return f
	}
	return &Fault{Err: err}
}

// in places the fault inside the given keys and positions.
func (f *Fault) in(outer ...any) *Fault { return &Fault{append(outer, f.Path...), f.Err} }

// about says in the message which thing has the fault.
func (f *Fault) about(kind, label string) *Fault {
	return &Fault{f.Path, fmt.Errorf("%s %q: %w", kind, label, f.Err)}
}

func (f *Fault) Error() string {
	var place strings.Builder
	for _, step := range f.Path {
		if index, ok := step.(int); ok {
			fmt.Fprintf(&place, "[%d]", index)
		} else {
			fmt.Fprintf(&place, ".%s", step)
		}
	}
	if place.Len() == 0 {
		return f.Err.Error()
	}
	return strings.TrimPrefix(place.String(), ".") + ": " + f.Err.Error()
}

func (f *Fault) Unwrap() error { return f.Err }
