package minimize

import (
	"errors"
	"fmt"
	"slices"

	"github.com/optsweep/optsweep/internal/naming"
)

// Register adds a method of your own, so that New, Methods and sweeps know its name. The method needs a Name and a
// Run. Call Register before anything is solved, as from init or the top of main. It panics on a name that is taken.
func Register(m Method) {
	err := naming.Check(m.Name)
	switch {
	case err != nil:
	case m.Run == nil:
		err = fmt.Errorf("%s has no Run", m.Name)
	case findMethod(m.Name) != nil:
		err = fmt.Errorf("the name %s is taken", m.Name)
	}
	for _, spec := range m.Options {
		if slices.Contains([]string{"name", "method", "command", "program", "registered", "version", "timeout"}, spec.Name) {
			err = fmt.Errorf("%s cannot have an option %q, which is a key of sweep files", m.Name, spec.Name)
		}
	}
	if err != nil {
		panic("minimize.Register: " + err.Error())
	}
	m.Family = familyOwn
	registry = append(registry, &m)
}

// NewOwn is New for a method of your own that is not registered.
func NewOwn(m Method, options Options) (*Solver, error) {
	if m.Run == nil {
		return nil, errors.New("a method of your own needs a Run")
	}
	resolved, err := m.resolve(options)
	if err != nil {
		return nil, err
	}
	return &Solver{method: &m, options: resolved}, nil
}

// Failure is an error with which a Method's Run chooses the result's status. Any other error gives Breakdown.
type Failure struct {
	// Status is Stalled, LineSearchFailed, Breakdown, or Skipped for a problem that the method cannot take.
	Status  Status
	Message string
}

func (f *Failure) Error() string { return f.Message }

// underLoop returns the method as the loop runs it. All that the loop charges to a method of a user's own is the
// value at the start.
func (m *Method) underLoop() *Method {
	if m.Run == nil {
		return m
	}
	fitted := *m
	fitted.valuesOnly, fitted.build = true, newOwnRun
	return &fitted
}

// ownRun is a user's method under the loop. Its one step is the whole of Run, which has each iterate judged.
type ownRun struct {
	session *Session
	options Options
}

func newOwnRun(r *run, options Options) (stepper, error) {
	return &ownRun{&Session{r: r, start: slices.Clone(r.at.x), startCharged: true}, options}, nil
}

func (o *ownRun) step(r *run) error {
	s := o.session
	x := slices.Clone(s.start)
	err := guarded(func() error { return ownEnding(r.method.Run(s, x, o.options)) })
	if s.end == nil && err.status == Stalled && !slices.Equal(x, s.start) {
		s.Iterate(x)
	}
	if s.end == nil && err.status != Skipped {
		s.attempt(r.eval.checkDeadline)
	}
	if s.end != nil {
		err = s.end
	}
	// A method that reports no iterates would otherwise have nothing to show for a spent budget.
	if r.iterations == 0 && s.lowest.x != nil && s.lowest.f < r.at.f && err.status != Unbounded {
		copy(r.trial.x, s.lowest.x)
		r.trial.f = s.lowest.f
		_ = r.accept(knownValue, r.stepLength) // it fails only if x is the start
	}
	return err
}

// ownEnding never says Converged: whatever the method believes, the point did not pass the test.
func ownEnding(err error) *ending {
	if err == nil {
		return endWith(Stalled, "the solver stopped")
	}
	failure, ok := errors.AsType[*Failure](err)
	if ok && slices.Contains([]Status{Stalled, LineSearchFailed, Breakdown, Skipped}, failure.Status) {
		return endWith(failure.Status, "%v", err)
	}
	return endWith(Breakdown, "%v", err)
}
