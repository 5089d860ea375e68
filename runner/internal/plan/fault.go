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
	// Problem is the label of the problem at fault, if one is.
	Problem string
	Err     error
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
		if e.Name != "" {
			f.Path = append(f.Path, e.Name)
		} else if e.Field == "subject_to" || e.Field == "residuals" {
			f.Path = append(f.Path, e.Index)
		}
		return f
	}
	return &Fault{Err: err}
}

// in places the fault inside the given keys and positions.
func (f *Fault) in(outer ...any) *Fault { return &Fault{append(outer, f.Path...), f.Problem, f.Err} }

// ofProblem and ofStart say which thing has the fault.
func (f *Fault) ofProblem(label string) *Fault { return &Fault{f.Path, label, f.Err} }

func (f *Fault) ofStart(label string) *Fault {
	return &Fault{f.Path, f.Problem, fmt.Errorf("start %q: %w", label, f.Err)}
}

// Cause is the message without the path.
func (f *Fault) Cause() string {
	if f.Problem == "" {
		return f.Err.Error()
	}
	return fmt.Sprintf("problem %q: %v", f.Problem, f.Err)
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
		return f.Cause()
	}
	return strings.TrimPrefix(place.String(), ".") + ": " + f.Cause()
}

func (f *Fault) Unwrap() error { return f.Err }
