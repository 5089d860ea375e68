package sif

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/kernels/problem"
)

// deck lays out a SIF file that is written with its fields between bars, and its cards between semicolons or line
// breaks. A card with no bar is a heading. The expression of a card after the first ENDATA is its fourth field.
func deck(short string) string {
	var text strings.Builder
	for _, card := range strings.FieldsFunc(short, func(c rune) bool { return c == ';' || c == '\n' }) {
		card = strings.TrimSpace(card)
		if f := append(strings.Split(card, "|"), "", "", "", ""); strings.Contains(card, "|") {
			card = strings.TrimRight(fmt.Sprintf(" %-2s %-10s%-10s%-15s%-10s%s", f[0], f[1], f[2], f[3], f[4], f[5]), " ")
		}
		if card != "" {
			text.WriteString(card + "\n")
		}
	}
	return text.String()
}

// tour has most kinds of card, and the habits of real files.
const tour = `NAME          TOUR
*   classification OOR2-AN-V-3
IE|N||3|$-PARAMETER
*IE N                   50             $-PARAMETER
RE|W||- 2.5D-1|$-PARAMETER
IE|1||1; IE|2||2; IA|N-1|N|-1; IE|-1||-1; I/|HALF|N||2; RI|RH|HALF; RF|ROOT|SQRT|1.6+1; RD|Q|ROOT|2.0
VARIABLES
DO|I|N||1; DI|I|-1; X|X(I); ND|
|A B|INTEGER
GROUPS
E|EQ|X1|1.0|X1|2.0
DO|I|1||N-1; IA|J|I|1; XN|SQ(I)|X(I)|1.0|X(J)|-1.0; XN|SQ(I)|'SCALE'|4.0; OD|K
G|LOW|A B|1.0
ZL|HIGH|X2||W
N|LOW|'SCALE'|-2.0
CONSTANTS
|FIRST|'DEFAULT'|1.0; |FIRST|LOW|7.0|LOW|3.0; |SECOND|LOW|99.0
RANGES
|R|HIGH|-5.0
BOUNDS
MI|B|X1; UP|B|X2|0.0; ZL|B|X3||Q; UP|B|X3|1.0D+20; FX|B|A B|2.0
START POINT
V|S|'DEFAULT'|2.0; Z|S|X1||RH; |S|EQ|9.0|X2|-3.0; M|S|LOW|1.0
ELEMENT TYPE
EV|KINK|U||V; IV|KINK|D; EP|KINK|P
ELEMENT USES
T|'DEFAULT'|KINK; V|E|U||X1; V|E|V||LATE; P|E|P|2.9
GROUP TYPE
GV|L2|T
GROUP USES
DO|I|1||N-1; XT|SQ(I)|L2; ND|
E|EQ|E
ENDATA
ELEMENTS      TOUR
TEMPORARIES
R|Y; R|S; R|THIRD; I|K; L|NEG; M|SQRT
GLOBALS
A|THIRD||7/2 / 9.0
INDIVIDUALS
T|KINK; R|D|U|1.0|V|-2.0
A|K||P; A|NEG||d .LT. 0.0 .AND. .NOT. 1.GT.2
I|NEG|Y|D ** K; E|NEG|Y|SQRT( D ); I|NEG|S|K * D ** (K - 1); E|NEG|S|0.5 / Y
F|||Y; F+|||+ THIRD
G|D||S
ENDATA
GROUPS        TOUR
INDIVIDUALS
T|L2; F|||T * T; G|||T + T; H|||a wrong card does no harm
ENDATA`

func equal(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-14*math.Abs(b) && !math.IsInf(b, 0) }) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func TestTour(t *testing.T) {
	l, inf := load(t, deck(tour), nil), math.Inf(1)
	variables, rows, err := l.source.Names()
	if got := fmt.Sprint(variables, rows, err); got != "[X3 X2 X1 A B LATE] [EQ LOW HIGH] <nil>" {
		t.Errorf("the names are %s", got)
	}
	equal(t, "start", l.start, 2, -3, 1, 2, 2)
	equal(t, "lower", l.Lower, 0.5, -inf, -inf, 2, 0)
	equal(t, "upper", l.Upper, inf, 0, 0, 2, inf)
	equal(t, "least c", l.ConstraintLower, 0, 0, -5)
	equal(t, "greatest c", l.ConstraintUpper, 0, inf, 0)
	equal(t, "f", []float64{l.Value(l.start)}, (3*3+6*6)/4.0)
	equal(t, "c", l.constraints(l.start), 3+9+1/3.0-1, (2-3)/-2.0, 0.75-1)
	// The branch that is not taken is NaN here.
	equal(t, "curvature", l.curvature(l.start, 0, []float64{1, 5, 7}, []float64{0, 0, 1, 0, 0}), 0, 0, 2, 0, -4)
	l.compareWithNaive(t)
	if want := problem.Restrictions | problem.Residuals | problem.Hessian; l.Features() != want {
		t.Errorf("the features are %v", l.Features())
	}
}

func TestParameters(t *testing.T) {
	f, err := Read("TOUR.SIF", []byte(deck(tour)), map[string]float64{"N": 40})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(f.Header, f.Source.N); got != "{TOUR OOR2-AN-V-3 [{N true 3 [3 50]} {W false -0.25 [-0.25]}]} 42" {
		t.Errorf("got %s", got)
	}
	for name, want := range map[string]string{"n": `did you mean "N"`, "HALF": `TOUR has no parameter "HALF"`, "N": "want a whole number"} {
		if _, err := Read("TOUR.SIF", []byte(deck(tour)), map[string]float64{name: 1.5}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}

func TestFingerprintFollowsTheMeaning(t *testing.T) {
	of := func(text string, values map[string]float64) [32]byte {
		return load(t, text, values).source.Fingerprint()
	}
	text := deck(tour)
	if of(text, nil) != of("\uFEFF* a remark\r\n\r\n"+strings.ReplaceAll(text, "\n", "  \r\n"), nil) {
		t.Error("comments or line ends change the fingerprint")
	}
	if of(text, nil) == of(strings.Replace(text, "2.9", "3.9", 1), nil) || of(text, nil) == of(text, map[string]float64{"W": 1}) {
		t.Error("another problem has the same fingerprint")
	}
}

func TestBuildChecksWhatTravelled(t *testing.T) {
	for what, change := range map[string]func(*Source){
		"cards":    func(s *Source) { s.Cards = s.Cards[:len(s.Cards)/2] },
		"digest":   func(s *Source) { s.Digest[0]++ },
		"size":     func(s *Source) { s.N++ },
		"features": func(s *Source) { s.Summary.Features &^= problem.Bounds },
		"values":   func(s *Source) { s.Values = map[string]float64{"N": 3.5} },
	} {
		s := load(t, deck(tour), nil).source
		change(s)
		if _, err := s.Build(s.N); err == nil {
			t.Errorf("a source with other %s builds", what)
		}
	}
}

func TestFortranExpressions(t *testing.T) {
	const x = -2.5
	for text, want := range map[string]float64{
		"-X**2": -6.25, "2**3**2": 512, "2**(-1)": 0, "2.**(-1)": 0.5, "X**-2": 0.16, "(-7)/2*X": 7.5, "1/2.*X": -1.25, "X**3.0": -15.625,
		"MOD(X*3,2.0)": -1.5, "MOD(7,-2)/2": 0, "SIGN(3.0,X)": -3, "SIGN(X,0.0)": 2.5, "DABS(X)": 2.5, "MAX(1,2,3)/2": 1, "min(x,0.D0)": x,
		"ATAN2(X,X)": -0.75 * math.Pi, "DLOG10(1 0.0d+1)": 2, "INT(X)": -2, "DBLE(1)/2": 0.5, "X-(X-1)": 1, "X/(X*2)": 0.5, ".5E1*-X": 12.5,
	} {
		l := load(t, deck("NAME; VARIABLES; |X; GROUPS; N|G|X|1.0; GROUP TYPE; GV|F|X; GROUP USES; T|G|F; ENDATA;"+
			"GROUPS; INDIVIDUALS; T|F; F|||"+text+"; ENDATA"), nil)
		equal(t, text, []float64{l.Value([]float64{x})}, want)
	}
}

// Each temporary is used twice by the next, so written out the function would have 2^200 operations.
func TestLongChainOfTemporaries(t *testing.T) {
	l := load(t, deck("NAME; VARIABLES; |X; GROUPS; N|G|X|1.0; GROUP TYPE; GV|F|X; GROUP USES; T|G|F; ENDATA;"+
		"GROUPS; TEMPORARIES; R|Y; INDIVIDUALS; T|F; A|Y||X;"+strings.Repeat("A|Y||(Y+2/Y)/2;", 200)+"F|||Y; ENDATA"), nil)
	equal(t, "Heron's root", []float64{l.Value([]float64{9})}, math.Sqrt2)
}

func TestPowersOfOneBaseHaveASlopeAtZero(t *testing.T) {
	l := load(t, deck("NAME; VARIABLES; |X; GROUPS; N|G|X|1.0; GROUP TYPE; GV|F|X; GROUP USES; T|G|F; ENDATA;"+
		"GROUPS; INDIVIDUALS; T|F; F|||3*X**2*X**0.85; ENDATA"), nil)
	gradient := []float64{1}
	l.Gradient(gradient, []float64{0})
	equal(t, "slope", gradient, 0)
}

// Each mistake replaces a part of the tour. The message must name the line that has the marker.
var mistakes = []struct{ old, new, marker, want string }{
	{"NAME          TOUR", "hello", "hello", "begins with NAME"},
	{"RANGES", "% a remark", "%", "is not the name of a section"},
	{"RANGES", "FREE FORMAT", "FREE", "free format is not supported"},
	{"G|LOW|A B", "DN|LOW|A B", "DN", "not supported"},
	{"IE|-1||-1", "IE|-1||0", "DO I         N", "would never end"},
	{"IE|N||3", "IE|N||2000000000", "DO I         N", "the limit is 200000000"},
	{"VARIABLES", "IE|M||90000; DO|K|1||M; DO|L|1||M; RE|Z||1.0; ND|; VARIABLES", "DO K", "the limit is 200000000"},
	{"IE|1||1", "IE|M||90000; I*|1|M||M", "I* 1", "overflows"},
	{"IE|2||2", "IE|2||0", "I/", "division by zero"},
	{"SQRT|1.6+1", "SQRT|-1.0", "RF", "comes to NaN"},
	{"SQRT|1.6+1", "CBRT|8.0", "RF", `no function called "CBRT"`},
	{"IA|J|I|1", "IA|J|II|1", "IA J", `"II" has no value`},
	{"IA|J|I|1", "IA|J|I|2", "X(J)", `no variable called "X4"`},
	{"; OD|K", "", "DO I         1", "not closed"},
	{"X1|2.0", "X1|2,0", "2,0", "is not a number"},
	{"'SCALE'|4.0", "'SCALE'", "'SCALE'", "scale"},
	{"FX|B", "ZZ|B", "ZZ", "means nothing in BOUNDS"},
	{"|S|EQ", "|S|QE", "QE", `no variable or group called "QE"`},
	{"V|E|V||LATE;", "", " V  E ", `no variable for its "V"`},
	{"; P|E|P|2.9", "", " V  E ", `no value for its parameter "P"`},
	{"E|EQ|E\n", "E|EQ|E\t|1.0\n", "\t", "has a tab"},
	{"M|SQRT", "F|SOLVE", "SOLVE", "Fortran procedures are not supported"},
	{"SQRT( D )", "SOLVE( D )", "SOLVE", "Fortran procedures are not supported"},
	{"GROUPS        TOUR", "|  SUBROUT|INE SOLVE", "SUBROUT", "Fortran procedures are not supported"},
	{"T * T", "T * (T", "(T", `expected ")"`},
	{"T * T", "T * Z", "* Z", `"Z" is used before it has a value`},
	{"R|Y;", "", " I  NEG", `"Y" is not declared`},
	{"F|||T * T;", "", "GV", "no F card"},
}

func TestMistakes(t *testing.T) {
	for _, m := range mistakes {
		text := deck(strings.Replace(tour, m.old, m.new, 1))
		before, _, found := strings.Cut(text, m.marker)
		place := fmt.Sprintf("T.SIF, line %d: ", 1+strings.Count(before, "\n"))
		_, err := Read("T.SIF", []byte(text), nil)
		if !found || err == nil || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), m.want) {
			t.Errorf("%s: got %v, want %s...%s", m.new, err, place, m.want)
		}
	}
}

// One element with many variables takes little to state, but each use of it costs as much as all of them.
func TestUsesOfAnElementCountItsArguments(t *testing.T) {
	var variables strings.Builder
	for k := range 500 {
		fmt.Fprintf(&variables, "EV|WIDE|V%d;", k)
	}
	_, err := Read("T.SIF", []byte(deck("NAME; IE|1||1; IE|M||70000; VARIABLES; |X; GROUPS; N|G; ELEMENT TYPE;"+variables.String()+
		"ELEMENT USES; T|E|WIDE; GROUP USES; DO|I|1||M; E|G|E; ND|; ENDATA")), nil)
	if err == nil || !strings.Contains(err.Error(), "terms and arguments, which is the limit") {
		t.Errorf("got %v", err)
	}
}

func TestEveryTruncationIsRefused(t *testing.T) {
	text := strings.TrimSpace(deck(tour))
	for end := range len(text) {
		if _, err := Read("T.SIF", []byte(text[:end]), nil); err == nil || !strings.HasPrefix(err.Error(), "T.SIF, line ") {
			t.Fatalf("cut after %q: got %v", text[max(end-30, 0):end], err)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(deck(tour))
	for seed := range uint64(3) {
		f.Add(randomFile(seed, 3))
	}
	f.Fuzz(func(t *testing.T, text string) {
		file, err := Read("F", []byte(text), nil)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "F, line ") {
				t.Fatalf("no line in %v", err)
			}
			return
		}
		if file.Source.N > 1000 {
			return
		}
		l := load(t, text, nil)
		l.Gradient(make([]float64, l.Dim()), l.start)
		l.curvature(l.start, 1, l.constraints(l.start), l.start)
		if l.Residuals != nil {
			l.Residuals.Residuals(make([]float64, l.Residuals.NumResiduals()), l.start)
		}
	})
}

func TestFamily(t *testing.T) {
	for want, names := range map[string]string{
		"dixmaan": "DIXMAANA1 DIXMAANP", "palmer": "PALMER1 PALMER8ENE", "curly": "CURLY10 SCURLY30", "HS35": "HS35 HS35MOD",
		"HS3": "HS3", "bard": "BARD BARDNE", "lukvl1": "LUKVLE1 LUKVLI1", "lukvl10": "LUKVLE10", "denschna": "DENSCHNA", "tridia": "TRIDIA",
	} {
		for _, name := range strings.Fields(names) {
			if got := Family(name); got != want {
				t.Errorf("Family(%s) = %s, want %s", name, got, want)
			}
		}
	}
}
