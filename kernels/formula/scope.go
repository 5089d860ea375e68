package formula

import (
	"fmt"
	"maps"
	"slices"

	"github.com/optsweep/optsweep/kernels/formula/internal/lower"
	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// Scope says what the names in formulas mean. Its methods do not change it, so goroutines may share it. What is
// compiled keeps its data, which must not change afterwards.
type Scope struct {
	// N is the value of n. Without Variables it is also their number. With them, 0 stands for their number.
	N int
	// Variables make up x, in order. If there are none, the variables are x[1] to x[n].
	Variables  []Variable
	Parameters map[string]float64
	Data       Data
	Matrices   map[string]*Matrix
	// Let names formulas for the others to use. They may use one another, in any order.
	Let []Binding
}

// Variable is a named part of x.
type Variable struct {
	Name string
	// Shape has the length of each subscript: none, one or two. With two, x holds the elements row by row.
	Shape []int
}

// Len returns the number of elements.
func (v Variable) Len() int {
	count := 1
	for _, length := range v.Shape {
		count *= length
	}
	return count
}

// Matrix is data with two subscripts. Without RowStart it is dense, and Values holds it row by row. Otherwise it is
// laid out as a linalg.Sparse, a pointer to which converts to a *Matrix; a symmetric one needs both its triangles.
type Matrix struct {
	Rows, Cols int
	RowStart   []int
	Columns    []int
	Values     []float64
}

// Binding is a let: a formula with a name.
type Binding struct {
	Head    string // the name and up to three indices, as in "z" or "z[i]"
	Formula string
}

// Names returns the name that the binding defines, or "" if its head is a mistake, and those that its formula uses.
func (b Binding) Names() (defined string, used []string) {
	var let syntax.Let
	_ = syntax.Catch(func() { let = *syntax.ParseHead(b.Head, anyVariables) }) // Validate reports the mistake
	return let.Name, syntax.FreeNames(b.Formula, let.Indices...)
}

// anyVariables leaves every name free, x too.
var anyVariables = &syntax.Symbols{Blocks: map[string]*syntax.Block{"": {}}}

// Names lists once each, in order, the names in a formula that are neither functions nor indices: those of
// variables, parameters, data and lets, and n, rows and pi. It stops at a character that is not part of the notation.
func Names(source string) []string { return syntax.FreeNames(source) }

// Dim returns the number of variables in a valid scope.
func (s *Scope) Dim() int {
	if len(s.Variables) == 0 {
		return s.N
	}
	dim := 0
	for _, v := range s.Variables {
		dim += v.Len()
	}
	return dim
}

// Validate returns the first mistake in the names, shapes, matrices and lets. The other methods find these too, but
// pass over a let that their formulas do not use.
func (s *Scope) Validate() error {
	names, err := s.resolve()
	if err != nil {
		return err
	}
	return located(place{}, func() {
		for _, let := range names.lets {
			names.Define(let)
		}
	})
}

// resolved is a Scope in the form that the compiler reads.
type resolved struct {
	*syntax.Symbols
	lets   []*syntax.Let // in order
	dim, n int
}

func (r *resolved) newContext() *lower.Context { return lower.NewContext(r.dim, r.n, r.Symbols) }

func (s *Scope) resolve() (*resolved, error) {
	if len(s.Variables) == 0 && s.N < 1 || s.N < 0 || s.N > MaxDim {
		return nil, fmt.Errorf("n = %d: want 1 to %d variables", s.N, MaxDim)
	}
	r := &resolved{Symbols: &syntax.Symbols{
		Blocks: map[string]*syntax.Block{}, Parameters: map[string]float64{}, Data: s.Data,
		Matrices: map[string]*syntax.Matrix{}, Lets: map[string]*syntax.Let{},
	}}
	for _, declare := range []func(*Scope) error{r.declareVariables, r.declareParameters, r.declareMatrices, r.declareLets} {
		if err := declare(s); err != nil {
			return nil, err
		}
	}
	r.dim, r.n = s.Dim(), s.N
	if r.n == 0 {
		r.n = r.dim
	}
	return r, nil
}

func (r *resolved) declareVariables(s *Scope) error {
	offset := 0
	for _, v := range s.Variables {
		err := located(place{Source: v.Name, Variable: v.Name}, func() {
			r.CheckName(v.Name, true)
			checkShape(v.Shape)
			if offset+v.Len() > MaxDim {
				syntax.Fail(0, "this brings the variables to %d: the limit is %d", offset+v.Len(), MaxDim)
			}
		})
		if err != nil {
			return err
		}
		r.Blocks[v.Name] = &syntax.Block{Shape: slices.Clone(v.Shape), Offset: offset}
		offset += v.Len()
	}
	return nil
}

func checkShape(shape []int) {
	if len(shape) > 2 {
		syntax.Fail(0, "the size has %d numbers: the limit is 2 subscripts", len(shape))
	}
	for _, length := range shape {
		if length < 1 || length > MaxDim {
			syntax.Fail(0, "the size is %d: want 1 to %d", length, MaxDim)
		}
	}
}

func (r *resolved) declareParameters(s *Scope) error {
	for _, name := range slices.Sorted(maps.Keys(s.Parameters)) {
		if err := located(place{Source: name, Parameter: name}, func() { r.CheckName(name, false) }); err != nil {
			return err
		}
		r.Parameters[name] = s.Parameters[name]
	}
	return nil
}

func (r *resolved) declareMatrices(s *Scope) error {
	for _, name := range slices.Sorted(maps.Keys(s.Matrices)) {
		m := (*syntax.Matrix)(s.Matrices[name])
		if m == nil || m.RowStart != nil {
			if err := m.Validate(); err != nil {
				return fmt.Errorf("the matrix %s: %w", name, err)
			}
		} else if min(m.Rows, m.Cols) < 0 || max(m.Rows, m.Cols) > 1<<31 || len(m.Values) != m.Rows*m.Cols {
			return fmt.Errorf("the matrix %s is %d by %d, but has %d values", name, m.Rows, m.Cols, len(m.Values))
		}
		if m.Cols > MaxDim {
			return fmt.Errorf("the matrix %s has %d columns: the limit is %d", name, m.Cols, MaxDim)
		}
		r.Matrices[name] = m
	}
	return nil
}

func (r *resolved) declareLets(s *Scope) error {
	length := 0
	for k, b := range s.Let {
		err := located(place{Source: b.Head, Let: b.Head}, func() {
			length += len(b.Formula)
			if k == syntax.MaxLets || length > syntax.MaxLength {
				syntax.Fail(0, "this brings the lets to %d, of %d bytes in all: the limits are %d and %d",
					k+1, length, syntax.MaxLets, syntax.MaxLength)
			}
			let := syntax.ParseHead(b.Head, r.Symbols)
			let.Text = b.Formula
			r.Lets[let.Name] = let
			r.lets = append(r.lets, let)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
