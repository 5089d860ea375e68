package publish

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/source"
	"github.com/optsweep/optsweep/internal/testenv"
)

var hostile = []string{"<script>", "=1+1", "a_b & 50%", `[x]\input{y}^~#$`, "*a|b--c", "Møller β", "中😀", "a\x00\nb", "../../up", "A-B & 50%"}

func publish(t *testing.T, job Job, paths ...string) (dir string) {
	t.Helper()
	if job.Source.Paths, job.Tolerances = paths, []float64{1e-3}; job.Dir == "" {
		job.Dir = filepath.Join(t.TempDir(), "out")
	}
	if _, err := job.Run(); err != nil {
		t.Fatal(err)
	}
	return job.Dir
}

func files(t *testing.T, dir string) map[string]string {
	t.Helper()
	contents := map[string]string{}
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := os.ReadFile(filepath.Join(dir, name))
		contents[name] = string(content)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

func wantIn(t *testing.T, name, text string, wants ...string) {
	t.Helper()
	for _, want := range wants {
		if !strings.Contains(text, want) {
			t.Errorf("%s lacks %q", name, want)
		}
	}
}

func run(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	command := exec.Command(testenv.Program(t, program), args...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, output[max(0, len(output)-1500):])
	}
	return string(output)
}

func svgText(t *testing.T, content string) (text string) {
	t.Helper()
	for decoder := xml.NewDecoder(strings.NewReader(content)); ; {
		switch token, err := decoder.Token(); token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("the SVG has an element %s", token.Name.Local)
			}
		case xml.CharData:
			text += string(token)
		case nil:
			if !errors.Is(err, io.EOF) {
				t.Error(err)
			}
			return text
		}
	}
}

func TestUsersNamesStayTextInEveryFile(t *testing.T) {
	if testing.Short() {
		t.Skip("drawing is slow under the race detector")
	}
	dir := publish(t, Job{}, storeSweep(t, hostile, hostile, 5))
	written, kinds := files(t, dir), map[string]int{}
	for name, content := range written {
		kinds[filepath.Ext(name)]++
		if strings.HasPrefix(name, "figures/log-ratio") { // which shows only two solvers
			continue
		}
		switch filepath.Ext(name) {
		case ".svg":
			wantIn(t, name, svgText(t, content), append(hostile[:7:7], `a\x00\nb`)...)
		case ".png":
			if _, err := png.Decode(strings.NewReader(content)); err != nil {
				t.Error(name, err)
			}
		case ".csv":
			records, err := csv.NewReader(strings.NewReader(content)).ReadAll()
			cells := slices.Concat(records...)
			if err != nil || !slices.Contains(cells, "'=1+1") || slices.Contains(cells, "=1+1") || !slices.Contains(cells, "a_b & 50%") {
				t.Errorf("%s does not keep text as text: %v", name, err)
			}
		case ".table":
			checkPerprof(t, name, content, 50)
		case ".md":
			if regexp.MustCompile(`[^\\]<script|a\|b`).MatchString(content) {
				t.Errorf("%s has markup from a name", name)
			}
		}
	}
	if got, want := fmt.Sprint(kinds), "map[.csv:6 .html:1 .jsonl:1 .md:8 .pdf:5 .png:5 .svg:5 .table:10 .tex:13]"; got != want {
		t.Errorf("the files are %s, want %s", got, want)
	}
	t.Run("PDF", func(t *testing.T) {
		text := run(t, dir, "pdftotext", "-layout", "figures/performance-evaluations.pdf", "-")
		wantIn(t, "the figure", text, append(hostile[:6:6], "[U+4E2D][U+1F600]", "τ")...)
	})
	t.Run("pgfplots", func(t *testing.T) {
		wantIn(t, "the figures", compilePictures(t, dir, "5.5in"), "<script>", "b & 50%", `[x]\input{y}`, "Møller β", "[U+4E2D]")
	})
	t.Run("LaTeX", func(t *testing.T) {
		run(t, dir, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "summary-evaluations.tex")
		_, tables, _ := strings.Cut(run(t, dir, "pdftotext", "-layout", "summary-evaluations.pdf", "-"), "Ranking by")
		// The default fonts draw an underscore as a rule, which is no text.
		wantIn(t, "the summary", tables, "<script>", "=1+1", "b & 50%", `[x]\input{y}`, "#$", "*a|b--c", "Møller β", "[U+4E2D]", "Every instance")
	})
}

func checkPerprof(t *testing.T, name, content string, instances int) {
	t.Helper()
	lines, seen := strings.Split(strings.TrimSpace(content), "\n"), map[string]bool{}
	for _, line := range lines[3:] {
		var instance, flag string
		var cost float64
		if _, err := fmt.Sscanln(line, &instance, &flag, &cost); err != nil || flag != "c" && flag != "d" || !(cost > 0 && cost < 1e300) {
			t.Errorf("%s has the row %q", name, line)
		}
		seen[strings.ReplaceAll(instance, "_", "-")] = true
	}
	if strings.ContainsAny(lines[1], "_&%#$^~{}") {
		t.Errorf("perprof-py would put markup into TeX from %s", lines[1])
	}
	if lines[0] != "---" || !strings.HasPrefix(lines[1], `algname: "`) || lines[2] != "---" || len(seen) != instances {
		t.Errorf("%s has %d distinct instances under %q", name, len(seen), lines[:3])
	}
}

func TestAReportRepeatsExactlyFromItsOwnExport(t *testing.T) {
	if testing.Short() {
		t.Skip("drawing is slow under the race detector")
	}
	first := publish(t, Job{}, storeSweep(t, numbered("p", 8), numbered("s", 3), 5))
	want, got := files(t, first), files(t, publish(t, Job{}, filepath.Join(first, "results.jsonl")))
	for name := range want {
		if got[name] != want[name] && name != "report.html" { // which shows the sweep's file
			t.Errorf("%s differs", name)
		}
	}
	const points = "figures/performance-evaluations.csv"
	if files(t, publish(t, Job{Seed: 1}, first))[points] == want[points] {
		t.Error("the seed does not change the bands")
	}
}

func TestLongLabelsStayOnThePage(t *testing.T) {
	if testing.Short() {
		t.Skip("drawing is slow under the race detector")
	}
	solvers := []string{
		"lbfgs memory=20 line_search.rule=more-thuente line_search.c1=0.0001 line_search.c2=0.9 scaling=shanno_phua precision=double",
		strings.Repeat("WM", 40), strings.Repeat("a_long_name_", 9),
	}
	dir := publish(t, Job{}, storeSweep(t, []string{strings.Repeat("PROBLEM-", 15), strings.Repeat("中", 20)}, solvers, 5))
	if log := run(t, dir, "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "summary-evaluations.tex"); strings.Contains(log, "Overfull") {
		t.Error(log[strings.Index(log, "Overfull"):])
	}
}

func TestNothingIsLost(t *testing.T) {
	dir := t.TempDir()
	path, table := filepath.Join(dir, "results.csv"), []byte("problem,solver,time,status,remark\np,A,1,ok,mine\np,B,0,ok,too\n")
	if err := os.WriteFile(path, table, 0o666); err != nil {
		t.Fatal(err)
	}
	publish(t, Job{Dir: dir}, path)
	publish(t, Job{Dir: dir, Source: source.Request{Solvers: []string{"B"}}}, path)
	before := files(t, dir)
	if !bytes.Equal([]byte(before["results.csv"]), table) || before["perprof-time/A.table"] != "" || !strings.HasSuffix(before["perprof-time/B.table"], "\np c 0.5\n") {
		t.Errorf("the source became %q, beside %q", before["results.csv"], before["perprof-time/B.table"])
	}
	for _, out := range []string{dir, filepath.Join(dir, "new")} {
		if _, err := (Job{Source: source.Request{Paths: []string{path}}, Dir: out, Measure: "tim"}).Run(); !errors.As(err, &source.Mistake{}) {
			t.Errorf("a wrong measure gave %v", err)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "new")); err == nil || fmt.Sprint(files(t, dir)) != fmt.Sprint(before) {
		t.Error("a mistake changed the directory")
	}
}

func TestTheWorkerDoesNotLinkThePlottingLibrary(t *testing.T) {
	links := func(command string) bool {
		return strings.Contains(run(t, testenv.Root(t), "go", "list", "-deps", "./cmd/"+command), "gonum.org/v1/plot")
	}
	if links("worker") || !links("coordinator") {
		t.Error("only the coordinator should link gonum/plot")
	}
}
