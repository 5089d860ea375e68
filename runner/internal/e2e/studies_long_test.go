package e2e

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// longSweeps take minutes, and their pages depend on times. So the rows of one full run of each are kept beside the
// pages, and are checked from both sides: a page must follow from its rows, and a sample of the rows must come out again.
var longSweeps = []string{"epsilon-large", "cutest-unconstrained", "cutest-bounds", "cutest-constraints"}

const refreshLong = "Run go test ./runner/internal/e2e -run Studies -update -long -timeout 30m on an idle machine."

func sweepPath(sweep string) string { return "sweeps/studies/" + sweep + ".yaml" }

func recordPath(t testing.TB, sweep string) string {
	return filepath.Join(testenv.Root(t), "docs", "studies", "results", sweep+".csv.gz")
}

var (
	commentLine  = regexp.MustCompile(`(?m)^#.*\n`)
	problemsList = regexp.MustCompile(`(?m)^problems:\n(?:  .*\n)+`)
)

// sweepChecksum goes in a record's gzip header, and ties it to the sweep file that it came from.
func sweepChecksum(t testing.TB, sweep string) string {
	return fmt.Sprintf("%x", sha256.Sum256([]byte(commentLine.ReplaceAllString(projectFile(t, sweepPath(sweep)), ""))))
}

// prepareRecord makes sure that a sweep's record is of the present sweep file. Under -update -long it makes a new one.
func prepareRecord(u *user, sweep string) {
	if *updateStudies && *longStudies {
		defer func() {
			if u.t.Skipped() {
				u.t.Errorf("%s was not recorded", sweep)
			}
		}()
		provide(u, sweep)
		u.runUnhurried("run", sweepPath(sweep), "--out", "full/"+sweep)
		writeRecord(u.t, sweep, u.read("full/"+sweep+"/results.csv"))
	}
	readRecord(u.t, sweep)
}

// provide gives the user the collection and the peers, if the sweep needs them.
func provide(u *user, sweep string) {
	if !strings.HasPrefix(sweep, "cutest-") || len(u.env) > 0 {
		return
	}
	archive := testenv.Reference(u.t, "cutest/sif.tar.xz")
	python := testenv.Python(u.t, "scipy, ctypes.util; assert ctypes.util.find_library('ipopt')")
	testenv.Program(u.t, "xz")
	u.launch(exec.Command(testenv.Program(u.t, "tar"), "-xJf", archive)).wait(0)
	u.env = []string{"MASTSIF=sif", "PATH=" + filepath.Dir(python) + string(os.PathListSeparator) + os.Getenv("PATH")}
}

// writeRecord leaves out what no report needs. A message is kept only where it says why a built-in method broke down.
func writeRecord(t testing.TB, sweep, results string) {
	header, _, _ := strings.Cut(results, "\n")
	columns := slices.DeleteFunc(strings.Split(header, ","), func(name string) bool {
		return slices.Contains([]string{"wall_seconds", "worker", "solved", "evals_to_level"}, name)
	})
	lines := [][]string{columns}
	for _, row := range table(t, results) {
		if row["status"] != "breakdown" || row["solver_is_program"] == "true" {
			row["message"] = ""
		}
		var line []string
		for _, name := range columns {
			line = append(line, row[name])
		}
		lines = append(lines, line)
	}
	var packed bytes.Buffer
	packer, err := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	check(t, err)
	packer.Comment = sweepChecksum(t, sweep)
	check(t, csv.NewWriter(packer).WriteAll(lines))
	check(t, packer.Close())
	check(t, os.MkdirAll(filepath.Dir(recordPath(t, sweep)), 0o777))
	check(t, os.WriteFile(recordPath(t, sweep), packed.Bytes(), 0o666))
}

func readRecord(t testing.TB, sweep string) []map[string]string {
	packed, err := os.ReadFile(recordPath(t, sweep))
	if errors.Is(err, fs.ErrNotExist) {
		t.Fatalf("%s has no recorded rows. %s", sweep, refreshLong)
	}
	check(t, err)
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	check(t, err)
	if unpacker.Comment != sweepChecksum(t, sweep) {
		t.Fatalf("%s has changed since its rows were recorded. %s", sweepPath(sweep), refreshLong)
	}
	text, err := io.ReadAll(unpacker)
	check(t, err)
	return table(t, string(text))
}

func TestStudiesSamplesGiveTheRecordedRows(t *testing.T) {
	testenv.Long(t, "runs a sample of each long study")
	for _, sweep := range longSweeps {
		t.Run(sweep, func(t *testing.T) {
			u := studyUser(t)
			provide(u, sweep)
			recorded := readRecord(t, sweep)
			problems, count := sample(t, sweep, recorded)
			u.write("sample.yaml", problemsList.ReplaceAllLiteralString(u.read(sweepPath(sweep)), problems))
			u.runUnhurried("run", "sample.yaml", "--out", "sample")
			rows := table(t, u.read("sample/results.csv"))
			if len(rows) != count || count < 50 {
				t.Errorf("the sample has %d rows, want %d and at least 50", len(rows), count)
			}
			if compareRows(t, rows, recorded); t.Failed() {
				t.Log(refreshLong)
			}
		})
	}
}

// sample takes recorded instances at even steps, and returns them as a sweep's list of problems, with its number of rows.
func sample(t testing.TB, sweep string, recorded []map[string]string) (problems string, rows int) {
	isCUTEst, step := strings.HasPrefix(sweep, "cutest-"), 19 // which reaches all 20 sizes of epsilon-large
	if isCUTEst {
		step = 5
	}
	problems = "problems:\n"
	for k, runs := range byInstance(recorded) {
		// A time limit must stay far away even on a slow machine. A file that cannot be read cannot be named either.
		isUnfit := func(run map[string]string) bool {
			return run["status"] == "time_limit" || number(t, run["cpu_seconds"]) > 0.3
		}
		first := runs[0]
		switch {
		case k%step != 0:
			continue
		case !isCUTEst:
			size := first["asked_n"]
			if size == "0" {
				size = first["n"]
			}
			problems += fmt.Sprintf("  - {name: %s, dimensions: [%s]}\n", first["problem"], size)
		case first["status"] == "skipped" || slices.ContainsFunc(runs, isUnfit):
			continue
		default:
			problems += fmt.Sprintf("  - {cutest: %q}\n", first["problem"])
		}
		rows += len(runs)
	}
	return problems, rows
}

func instanceOf(row map[string]string) string {
	return fmt.Sprintf("%s at n = %s from %s", row["problem"], row["n"], row["start"])
}

// byInstance groups rows, in the order in which their instances first come.
func byInstance(rows []map[string]string) (instances [][]map[string]string) {
	places := map[string]int{}
	for _, row := range rows {
		place, seen := places[instanceOf(row)]
		if !seen {
			place = len(instances)
			places[instanceOf(row)] = place
			instances = append(instances, nil)
		}
		instances[place] = append(instances[place], row)
	}
	return instances
}

// compareRows holds a built-in method to its recorded bits. A peer's arithmetic depends on the machine's BLAS, so
// it must only end in the same way, and at a cost within a tenth of the recorded one, on four problems in five.
func compareRows(t testing.TB, rows, recorded []map[string]string) {
	runOf := func(row map[string]string) string { return row["solver"] + " on " + instanceOf(row) }
	record := map[string]map[string]string{}
	for _, row := range recorded {
		record[runOf(row)] = row
	}
	var got, want []string
	peerRuns, peerMatches := map[string]int{}, map[string]int{}
	for _, row := range rows {
		old := record[runOf(row)]
		if old == nil {
			t.Fatalf("the record lacks %s", runOf(row))
		}
		if row["solver_is_program"] == "true" {
			cost, oldCost := number(t, row["f_evals"]), number(t, old["f_evals"])
			peerRuns[row["solver"]]++
			if row["status"] == old["status"] && math.Abs(cost-oldCost) <= oldCost/10 {
				peerMatches[row["solver"]]++
			}
			continue
		}
		shared := map[string]string{}
		for name := range old {
			shared[name] = row[name]
		}
		shared["cpu_seconds"], shared["message"] = old["cpu_seconds"], old["message"]
		got, want = append(got, fmt.Sprint(shared)), append(want, fmt.Sprint(old))
	}
	wantSame(t, got, want)
	for peer, runs := range peerRuns {
		if 5*peerMatches[peer] < 4*runs {
			t.Errorf("%s matches its record on %d problems of %d", peer, peerMatches[peer], runs)
		}
	}
}
