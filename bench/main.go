// Command bench races optsweep against its peers and writes the tables of docs/reference/performance.md.
// It runs on Linux, installs nothing, and names the Debian packages that it lacks. From the repository's root:
//
//	go run -C bench .              everything
//	go run -C bench . lbfgs blas   only these tables
//	go run -C bench . -smoke       each comparison once, small, to see that it works
//
// To add a table, register a [comparison] from a new file, and give that page an empty block of its name.
package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"
)

// A comparison makes one table.
type comparison struct {
	// name selects it on the command line, and marks its block in the document.
	name string
	// title says what is timed against what.
	title   string
	needs   []debianPackage
	drivers []*driver
	// run fills the table. It reports a failure, such as contestants that disagree, by fail or must.
	run func(s *session, t *table)
}

var comparisons = map[string]comparison{}

func register(c comparison) { comparisons[c.name] = c }

func fail(format string, args ...any) { panic(fmt.Errorf(format, args...)) }

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// attempt returns the failure that body raises.
func attempt(body func()) (err error) {
	defer func() {
		raised := recover()
		_, bug := raised.(runtime.Error)
		if err, _ = raised.(error); bug || raised != nil && err == nil {
			panic(raised)
		}
	}()
	body()
	return nil
}

func main() {
	names := slices.Sorted(maps.Keys(comparisons))
	s := &session{}
	flag.BoolVar(&s.smoke, "smoke", false, "run each comparison once at its small sizes; write nothing")
	flag.BoolVar(&s.hurried, "hurried", false, "time slow rows once after their warm-up, not three times")
	flag.StringVar(&s.only, "only", "", "run only the rows whose label matches this `regexp`; write nothing")
	write := flag.Bool("write", true, "update the tables in "+documentPath)
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "Usage: go run -C bench . [flags] [table ...]\nTables: %s\n", strings.Join(names, ", "))
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.NArg() > 0 {
		names = flag.Args()
	}
	var chosen []comparison
	for _, name := range names {
		c, ok := comparisons[name]
		if !ok {
			fmt.Fprintf(os.Stderr, "bench: there is no table %q; flags come before tables\n", name)
			flag.Usage()
			os.Exit(2)
		}
		chosen = append(chosen, c)
	}
	if err := attempt(func() { run(s, chosen, *write && !s.smoke && s.only == "") }); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(s *session, chosen []comparison, write bool) {
	doc, err := os.ReadFile(documentPath)
	if err != nil {
		fail("%w; run it in bench/, or as go run -C bench", err)
	}
	requirePackages(chosen)
	if s.smoke {
		fmt.Print("A smoke run times one cold turn, so its times and ratios mean nothing.\n\n")
	}
	page := document(doc)
	if write {
		page.claim(describeMachine(), len(chosen) == len(comparisons))
	}
	defer s.close()
	s.open(chosen)

	var failed []string
	for _, c := range chosen {
		began, t := time.Now(), &table{}
		err := attempt(func() {
			defer s.stopDrivers()
			page.block(c.name)
			c.run(s, t)
		})
		fmt.Printf("%s: %s (%.0f s)\n\n%s\n", c.name, c.title, time.Since(began).Seconds(), t)
		if err != nil {
			fmt.Fprintf(os.Stderr, "bench: %s: %v\n", c.name, err)
			failed = append(failed, c.name)
		} else if write && len(t.rows) > 0 { // a table whose input is missing keeps its figures
			page.set(c.name, t.String())
			check(os.WriteFile(documentPath, []byte(page), 0o644))
		}
	}
	if failed != nil {
		fail("failed: %s", strings.Join(failed, ", "))
	}
}
