package formula_test

import (
	"fmt"
	"log"

	"github.com/optsweep/optsweep/kernels/formula"
)

func ExampleCompile() {
	f, err := formula.Compile("sum(i=1..n-1, 100*(x[i+1]-x[i]^2)^2 + (1-x[i])^2)", 3, nil)
	if err != nil {
		log.Fatal(err)
	}
	x, grad := []float64{0, 1, 2}, make([]float64, 3)
	value := f.ValueGradient(grad, x)
	hess := f.NewHessian()
	f.Hessian(hess, x)
	fmt.Println(value, grad, hess.At(1, 1))
	// Output: 201 [-2 -200 200] 602
}

func ExampleCompileConstraints() {
	s, err := formula.CompileConstraints([]string{"x[1] = 1", "for i=1..n-1: x[i+1] = x[i]^2"}, 3, nil)
	if err != nil {
		log.Fatal(err)
	}
	x, c, jac := []float64{2, 3, 4}, make([]float64, s.NumConstraints()), s.NewJacobian()
	s.Constraints(c, x)
	s.Jacobian(jac, x)
	fmt.Println(c)
	fmt.Println(jac.Row(2))
	// Output:
	// [1 -1 -5]
	// [1 2] [-6 1]
}

func ExampleScope() {
	scope := formula.Scope{
		Variables:  []formula.Variable{{Name: "b"}, {Name: "w", Shape: []int{2}}},
		Parameters: map[string]float64{"ridge": 4},
		Data:       formula.Data{"y": {5, 10}},
		Matrices:   map[string]*formula.Matrix{"X": {Rows: 2, Cols: 2, Values: []float64{1, 2, 3, 4}}},
		Let:        []formula.Binding{{Head: "z[i]", Formula: "b + sum(j=1..2, X[i,j]*w[j])"}},
	}
	f, err := scope.CompileResiduals([]string{"for i=1..rows: y[i] - z[i]", "for j=1..2: sqrt(ridge)*w[j]"})
	if err != nil {
		log.Fatal(err)
	}
	x, r := []float64{0, 1, 1}, make([]float64, f.NumResiduals())
	f.Residuals(r, x)
	fmt.Println(r, f.Value(x))
	// Output: [2 3 2 2] 21
}

func ExampleCheck() {
	fmt.Println(formula.Check("sum(i=1..n, (x[i+1]-x[i])^2)", 10, nil))
	// Output:
	// x[11] is out of range at n = 10, i = 10: the last variable is x[10]
	//     sum(i=1..n, (x[i+1]-x[i])^2)
	//                  ^
}
