package e2e

import (
	"flag"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

var (
	updateStudies = flag.Bool("update", false, "rewrite the tables, figures and quoted numbers of the studies and the quickstart")
	longStudies   = flag.Bool("long", false, "with -update, first run the long studies in full and record their rows")
)

const refresh = "Run go test ./runner/internal/e2e -run Studies -update, and check that the page's answer still holds."

// A study's page gives its commands as indented lines. It marks each table as <!-- SOURCE --> ... <!-- end -->, and
// each figure as <!-- SOURCE.svg --> above the image. A source is a file that the commands write, or a pivot's name.
var (
	studyCommand = regexp.MustCompile(`(?m)^    coordinator ((?:.*\\\n)*.*)$`)
	shellWord    = regexp.MustCompile(`"([^"]*)"|([^\s\\]+)`)
	studyTable   = regexp.MustCompile(`(?s)<!-- (\S+\.md|[a-z-]+) -->\n(.*?)<!-- end -->`)
	studyFigure  = regexp.MustCompile(`<!-- (\S+\.svg) -->\n!\[[^]]*]\((\S+)\)`)
)

// slowPages says why a plain `go test` passes over a page.
var slowPages = map[string]string{
	"classics":       "runs and reports on 42 solvers",
	"cutest":         "reports on thousands of recorded rows",
	"epsilon-large":  "reports on thousands of recorded rows",
	"epsilon-tables": "runs steepest descent at n = 10,000",
}

func TestStudiesGiveTheirPages(t *testing.T) {
	if testing.Short() {
		t.Skip("runs thousands of tasks")
	}
	paths, err := filepath.Glob(filepath.Join(testenv.Root(t), "docs", "studies", "*.md"))
	if err != nil || len(paths) == 0 {
		t.Fatalf("found no studies: %v", err)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".md")
		t.Run(name, func(t *testing.T) {
			if reason, isSlow := slowPages[name]; isSlow && !*updateStudies {
				testenv.Long(t, reason)
			}
			u, p := studyUser(t), readPage(t, path)
			followStudy(u, p.text)
			if p.compareTables(u) == 0 {
				t.Error("the page has no table")
			}
			if p.compareFigures(u) != strings.Count(p.text, "![") {
				t.Error("a figure does not name its source")
			}
			if quotesOf, ok := quotes[name]; ok {
				p.compareQuotes(quotesOf(u))
			}
			p.save()
		})
	}
}

// The quickstart's ranking and profile may stand on any page.
func TestStudiesIncludeTheQuickstart(t *testing.T) {
	if testing.Short() {
		t.Skip("runs the quickstart")
	}
	u, root := studyUser(t), testenv.Root(t)
	u.run("coordinator run sweeps/quickstart.yaml", 0)
	u.run("coordinator report optsweep-results/quickstart --max-ratio 16", 0)
	paths := []string{filepath.Join(root, "README.md")}
	check(t, filepath.WalkDir(filepath.Join(root, "docs"), func(path string, _ fs.DirEntry, err error) error {
		if filepath.Ext(path) == ".md" {
			paths = append(paths, path)
		}
		return err
	}))
	tables, figures := 0, 0
	for _, path := range paths {
		if p := readPage(t, path); strings.Contains(p.text, "\n<!-- "+quickstartFolder) {
			p.prefix = quickstartFolder
			tables += p.compareTables(u)
			figures += p.compareFigures(u)
			p.save()
		}
	}
	if tables == 0 || figures == 0 {
		t.Errorf("the manual has %d tables and %d figures that are marked as from %s", tables, figures, quickstartFolder)
	}
}

const quickstartFolder = "optsweep-results/quickstart/"

// studyUser has a copy of the project's sweeps.
func studyUser(t *testing.T) *user {
	u := newUser(t)
	check(t, os.CopyFS(u.path("sweeps"), os.DirFS(filepath.Join(testenv.Root(t), "sweeps"))))
	return u
}

// followStudy types a page's commands. A long sweep is not run: its reports are made from its recorded rows.
func followStudy(u *user, text string) {
	for _, line := range studyCommand.FindAllStringSubmatch(text, -1) {
		var args []string
		for _, word := range shellWord.FindAllStringSubmatch(line[1], -1) {
			args = append(args, word[1]+word[2])
		}
		sweep := strings.TrimSuffix(filepath.Base(args[1]), ".yaml")
		if slices.Contains(longSweeps, sweep) {
			if args[0] == "run" {
				prepareRecord(u, sweep)
				continue
			}
			if !slices.Contains(args, "--out") {
				args = append(args, "--out", args[1]+"/report")
			}
			args[1] = recordPath(u.t, sweep)
		}
		u.runUnhurried(args...)
	}
}

// runUnhurried runs the coordinator to its end, however long that takes.
func (u *user) runUnhurried(args ...string) {
	u.t.Helper()
	command := u.command("coordinator")
	command.Args = append(command.Args, args...)
	p := u.launch(command)
	<-p.ended
	p.wait(0)
}

// page is a page of the manual. Under -update, comparing a part of it rewrites that part.
type page struct {
	t          *testing.T
	path, text string
	prefix     string // only the sources that begin with it are compared
}

func readPage(t *testing.T, path string) *page {
	content, err := os.ReadFile(path)
	check(t, err)
	return &page{t: t, path: path, text: strings.ReplaceAll(string(content), "\r", "")}
}

func (p *page) save() {
	if *updateStudies {
		check(p.t, os.WriteFile(p.path, []byte(p.text), 0o666))
	}
}

func (p *page) compareTables(u *user) (count int) {
	for _, block := range studyTable.FindAllStringSubmatch(p.text, -1) {
		source, shown := block[1], block[2]
		if !strings.HasPrefix(source, p.prefix) {
			continue
		}
		count++
		made := madeTable(u, source)
		if *updateStudies {
			p.text = strings.Replace(p.text, block[0], "<!-- "+source+" -->\n"+made+"<!-- end -->", 1)
		} else if made != shown {
			p.t.Errorf("%s: %s is now\n%s\n%s", p.path, source, made, refresh)
		}
	}
	return count
}

func madeTable(u *user, source string) string {
	if pivot, ok := pivots[source]; ok {
		return pivot(u)
	}
	made, _, _ := strings.Cut(u.read(source), "\n\n") // the legend follows
	return strings.TrimSpace(made) + "\n"
}

func (p *page) compareFigures(u *user) (count int) {
	for _, figure := range studyFigure.FindAllStringSubmatch(p.text, -1) {
		source, path := figure[1], filepath.Join(filepath.Dir(p.path), figure[2])
		if !strings.HasPrefix(source, p.prefix) {
			continue
		}
		count++
		drawn := u.read(source)
		if *updateStudies {
			check(p.t, os.WriteFile(path, []byte(drawn), 0o666))
		} else if !sameFigure(readPage(p.t, path).text, drawn) {
			p.t.Errorf("%s is no longer what the commands draw. %s", path, refresh)
		}
	}
	return count
}

var (
	svgGeometry = regexp.MustCompile(`\b(?:d|x|y|transform)="[^"]*"`)
	svgNumber   = regexp.MustCompile(`-?[\d.]+(?:e[-+]\d+)?`)
)

// sameFigure demands the same SVG, except that a coordinate may differ in its last digit: it is printed to a hundredth
// of a point, and comes from the machine's own logarithm. One instance in 1,860 moves a profile by a tenth of a point.
func sameFigure(a, b string) bool {
	restA, coordinatesA := splitFigure(a)
	restB, coordinatesB := splitFigure(b)
	return restA == restB && slices.EqualFunc(coordinatesA, coordinatesB, func(x, y float64) bool { return math.Abs(x-y) < 0.015 })
}

func splitFigure(svg string) (rest string, coordinates []float64) {
	takeNumber := func(text string) string {
		x, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return text
		}
		coordinates = append(coordinates, x)
		return "#"
	}
	rest = svgGeometry.ReplaceAllStringFunc(svg, func(attribute string) string {
		return svgNumber.ReplaceAllStringFunc(attribute, takeNumber)
	})
	return rest, coordinates
}

func TestFiguresMayDifferOnlyByRounding(t *testing.T) {
	const figure = `<path d="M72.283,8.95L198.28,8.95" style="stroke:#0072B2" /><text x="102.28" y="-6.0071">0.01</text>`
	for _, edit := range []struct {
		old, new string
		same     bool
	}{
		{"198.28", "198.29", true}, {"-6.0071", "-6.0072", true},
		{"198.28", "198.31", false}, {"-6.0071", "6.0071", false}, {"L", "L80,9L", false}, {"L", "M", false},
		{"0072", "0073", false}, {">0.01<", ">0.02<", false},
	} {
		if got := sameFigure(figure, strings.Replace(figure, edit.old, edit.new, 1)); got != edit.same {
			t.Errorf("with %s for %s, sameFigure is %t", edit.new, edit.old, got)
		}
	}
}
