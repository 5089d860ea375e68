package sweepfile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
	"github.com/optsweep/optsweep/kernels/minimize"
	"github.com/optsweep/optsweep/report"
	"github.com/optsweep/optsweep/runner/internal/execute"
	"github.com/optsweep/optsweep/runner/internal/plan"
)

// nistModels holds the model of each of NIST's nonlinear regression sets, with b for the parameters and T for t[i].
var nistModels = map[string]string{
	"Bennett5":                   "b1*(b2+T)^(-1/b3)",
	"BoxBOD Misra1a":             "b1*(1-exp(-b2*T))",
	"Chwirut1 Chwirut2":          "exp(-b1*T)/(b2+b3*T)",
	"DanWood":                    "b1*T^b2",
	"ENSO":                       "b1 + b2*cos(pi*T/6) + b3*sin(pi*T/6) + b5*cos(2*pi*T/b4) + b6*sin(2*pi*T/b4) + b8*cos(2*pi*T/b7) + b9*sin(2*pi*T/b7)",
	"Eckerle4":                   "b1/b2*exp(-0.5*((T-b3)/b2)^2)",
	"Gauss1 Gauss2 Gauss3":       "b1*exp(-b2*T) + b3*exp(-(T-b4)^2/b5^2) + b6*exp(-(T-b7)^2/b8^2)",
	"Hahn1 Thurber":              "(b1+b2*T+b3*T^2+b4*T^3)/(1+b5*T+b6*T^2+b7*T^3)",
	"Kirby2":                     "(b1+b2*T+b3*T^2)/(1+b4*T+b5*T^2)",
	"Lanczos1 Lanczos2 Lanczos3": "b1*exp(-b2*T) + b3*exp(-b4*T) + b5*exp(-b6*T)",
	"MGH09":                      "b1*(T^2+T*b2)/(T^2+T*b3+b4)",
	"MGH10":                      "b1*exp(b2/(T+b3))",
	"MGH17":                      "b1 + b2*exp(-T*b4) + b3*exp(-T*b5)",
	"Misra1b":                    "b1*(1-(1+b2*T/2)^(-2))",
	"Misra1c":                    "b1*(1-(1+2*b2*T)^(-0.5))",
	"Misra1d":                    "b1*b2*T/(1+b2*T)",
	"Nelson":                     "b1 - b2*x1[i]*exp(-b3*x2[i])",
	"Rat42":                      "b1/(1+exp(b2-b3*T))",
	"Rat43":                      "b1/(1+exp(b2-b3*T))^(1/b4)",
	"Roszman1":                   "b1 - b2*T - atan(b3/(T-b4))/pi",
}

func loadWritten(t *testing.T, files map[string]string) (*File, error) {
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Load(filepath.Join(dir, "sweep.yaml"))
}

// nistSweep fits one of NIST's files, as it is, from its two starts. The objective has a %s for the residual.
func nistSweep(t *testing.T, name, model, objective, rest string) (p *plan.Plan, certified float64) {
	path := testenv.Reference(t, "data/nist/"+name+".dat")
	text := string(must(os.ReadFile(path)))
	var first, second []string
	for _, match := range regexp.MustCompile(`(?m)^ +b\d+ += +(\S+) +(\S+)`).FindAllStringSubmatch(text, -1) {
		first, second = append(first, match[1]), append(second, match[2])
	}
	response, columns := "y[i]", "columns: {t: x}"
	if name == "Nelson" {
		response, columns = "log(y[i])", ""
	}
	model = regexp.MustCompile(`b(\d)`).ReplaceAllString(strings.ReplaceAll(model, "T", "t[i]"), "x[$1]")
	file := must(loadWritten(t, map[string]string{"sweep.yaml": fmt.Sprintf(`
problems:
  - name: %s
    %s
    data: '%s'
    %s
    start: [%s]
starts: [standard, {repeat: [%s]}]
%s`, name, fmt.Sprintf(objective, response+" - ("+model+")"), path, columns, strings.Join(first, ", "), strings.Join(second, ", "), rest)}))
	return file.Plan, must(strconv.ParseFloat(regexp.MustCompile(`Sum of Squares: +(\S+)`).FindStringSubmatch(text)[1], 64))
}

func TestLeastSquaresAloneSolvesEveryNISTFit(t *testing.T) {
	var results report.Results
	for names, model := range nistModels {
		for name := range strings.FieldsSeq(names) {
			p, certified := nistSweep(t, name, model, "residuals: 'for i=1..rows: %s'", "solvers: least-squares")
			for i := range p.Len() {
				row, given := p.Row(i), p.Task(i)
				row.Optimum, row.Result = &certified, execute.New(execute.Config{}).Run(t.Context(), given, p.Problem(given.ProblemId))
				if err := results.Add(report.FromRow(row)); err != nil {
					t.Fatal(err)
				}
				// Lanczos's sums are so small that the default rule on the gradient ends the run before their last digits.
				if !(math.Abs(row.Result.F-certified) <= 1e-7*certified+1e-12) {
					t.Errorf("%s from %s: f = %v, want %v; %s", name, row.Start, row.Result.F, certified, row.Result.Message)
				}
			}
		}
	}
	if standing := must(results.Compare(report.Options{})).Standings()[0]; standing.Outcomes[report.Solved] != 54 {
		t.Errorf("the report gives %+v", standing)
	}
}

func TestNISTFitsReachTheCertifiedSums(t *testing.T) {
	cases, reached, bySolver := 0, map[string]bool{}, map[string]int{}
	for names, model := range nistModels {
		for name := range strings.FieldsSeq(names) {
			p, certified := nistSweep(t, name, model, "minimize: sum(i=1..rows, (%s)^2)",
				"solvers: [levenberg-marquardt, trust-newton-cg, newton, bfgs, lbfgs]\nstop: {gradient: 0}")
			tolerance := 1e-8 * certified
			if name == "Lanczos1" { // its sum is all rounding
				tolerance = 1e-20
			}
			cases += p.Len() / len(p.Solvers())
			for i := range p.Len() {
				row := p.Row(i)
				// With -v every solver runs, to count what each reaches.
				if key := name + " " + row.Start; (!reached[key] || testing.Verbose()) && math.Abs(solveRow(t, p, i).F-certified) <= tolerance {
					reached[key] = true
					bySolver[row.Solver]++
				}
			}
		}
	}
	t.Logf("%d of %d cases reached: %v", len(reached), cases, bySolver)
	if cases != 54 || len(reached) < 53 {
		t.Fail()
	}
}

func TestIncompleteCholeskySavesIterationsOnRealMatrices(t *testing.T) {
	shifted := 0
	for _, name := range []string{"nos4", "bcsstk03", "nos1", "nos5", "494_bus", "nos6", "1138_bus", "bcsstk14"} {
		file := must(loadWritten(t, map[string]string{"sweep.yaml": fmt.Sprintf(`
problems: {name: m, matrix: '%s'}
solvers: {method: linear-cg, preconditioner: [none, ic0]}
stop: {relative_gradient: 1e-8}`, testenv.Reference(t, "data/matrices/"+name+".mtx"))}))
		p := file.Plan
		with := solveRow(t, p, 1)
		if with.Counters["ic0_shift"] > 0 {
			shifted++
		}
		if with.Status != minimize.Converged || len(file.Notes) > 0 || !(math.Abs(with.F / *p.Row(1).Optimum - 1) < 1e-8) {
			t.Errorf("%s: f = %v against %v; %s; %v", name, with.F, *p.Row(1).Optimum, with.Message, file.Notes)
		}
		if testing.Short() && name == "bcsstk14" {
			continue
		}
		without := solveRow(t, p, 0)
		t.Logf("%s: %d iterations against %d, with the shift %v", name, with.Iterations, without.Iterations, with.Counters["ic0_shift"])
		// An independent program took 126 and 2,151 on 1138_bus.
		if with.Iterations >= without.Iterations || name == "1138_bus" && (math.Abs(float64(with.Iterations-126)) > 6 || math.Abs(float64(without.Iterations-2151)) > 110) {
			t.Fail()
		}
	}
	if shifted != 3 {
		t.Errorf("%d matrices need a shift, want 3", shifted)
	}
}

func TestUnsuitableMatricesAreReported(t *testing.T) {
	for _, c := range [][2]string{
		{"general\n2 2\n4\n1\n2\n3", "m.mtx:4: the matrix is not symmetric"},
		{"symmetric\n2 2\n1\n2\n1", "not positive definite"}, // one step of CG would end on its saddle point
		{"symmetric\n2 2\n1\n0\n-1", "not positive definite"},
		{"symmetric\n3 3\n1\n0.9\n-0.9\n1\n0.9\n1", "not positive definite"},
		{"symmetric\n2 2\n1\n-1\n1", "singular"},
	} {
		file, err := loadWritten(t, map[string]string{
			"sweep.yaml": "problems: {name: m, matrix: m.mtx}\nsolvers: linear-cg", "m.mtx": "%%MatrixMarket matrix array real " + c[0],
		})
		if err == nil && !slices.ContainsFunc(file.Notes, func(note string) bool { return strings.Contains(note, c[1]) }) ||
			err != nil && !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q: got %v, want %s", c[0], err, c[1])
		}
	}
}
