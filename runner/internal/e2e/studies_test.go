package e2e

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

var (
	updateStudies = flag.Bool("update", false, "rewrite the tables and figures of docs/studies and the README")
	longStudies   = flag.Bool("long", false, "with -update, also run the studies that take minutes")
)

// A study's page gives its commands as indented lines. It marks each table as <!-- SOURCE --> ... <!-- end -->, and
// each figure as <!-- SOURCE.svg --> above the image. A source is a file that the commands write, or a pivot's name.
var (
	studyCommand = regexp.MustCompile(`(?m)^    coordinator ((?:.*\\\n)*.*)$`)
	shellWord    = regexp.MustCompile(`"([^"]*)"|([^\s\\]+)`)
	studyTable   = regexp.MustCompile(`(?s)<!-- (\S+\.md|[a-z-]+) -->\n(.*?)<!-- end -->`)
	studyFigure  = regexp.MustCompile(`<!-- (\S+\.svg) -->\n!\[[^]]*]\((\S+)\)`)
)

func TestStudiesGiveTheTablesOnTheirPages(t *testing.T) {
	if testing.Short() {
		t.Skip("runs thousands of tasks")
	}
	root := testenv.Root(t)
	pages, err := filepath.Glob(filepath.Join(root, "docs", "studies", "*.md"))
	if err != nil || len(pages) == 0 {
		t.Fatalf("found no studies: %v", err)
	}
	for _, path := range append(pages, filepath.Join(root, "README.md")) {
		t.Run(strings.TrimSuffix(filepath.Base(path), ".md"), func(t *testing.T) {
			content, err := os.ReadFile(path)
			check(t, err)
			page, u := string(content), newUser(t)
			isTimed := strings.Contains(page, "--rank-by cpu_seconds") || strings.Contains(page, "sweeps/studies/cutest-")
			if isTimed && !*longStudies {
				t.Skip("takes minutes and depends on times, so it runs only with -update -long")
			}
			check(t, os.CopyFS(u.path("sweeps"), os.DirFS(filepath.Join(root, "sweeps"))))
			if filepath.Base(path) == "README.md" {
				u.run("coordinator run sweeps/quickstart.yaml", 0)
				u.run("coordinator report optsweep-results/quickstart --max-ratio 16", 0)
			}
			for _, line := range studyCommand.FindAllStringSubmatch(page, -1) {
				command := u.command("coordinator")
				for _, word := range shellWord.FindAllStringSubmatch(line[1], -1) {
					command.Args = append(command.Args, word[1]+word[2])
				}
				command.Dir = u.dir
				if output, err := command.CombinedOutput(); err != nil {
					t.Fatalf("%s: %v\n%s", line[1], err, output)
				}
			}
			for _, figure := range studyFigure.FindAllStringSubmatch(page, -1) {
				// A figure's coordinates are rounded by the machine's own logarithm, so they are not compared.
				if drawn := u.read(figure[1]); *updateStudies {
					check(t, os.WriteFile(filepath.Join(filepath.Dir(path), figure[2]), []byte(drawn), 0o666))
				}
			}
			tables := studyTable.FindAllStringSubmatch(page, -1)
			if len(tables) == 0 {
				t.Error("the page has no table")
			}
			for _, block := range tables {
				if got := madeTable(u, block[1]); *updateStudies {
					page = strings.Replace(page, block[0], "<!-- "+block[1]+" -->\n"+got+"<!-- end -->", 1)
				} else if got != block[2] {
					t.Errorf("%s is now\n%s\nRun go test ./runner/internal/e2e -run Studies -update, and check the page's answer.", block[1], got)
				}
			}
			if *updateStudies {
				check(t, os.WriteFile(path, []byte(page), 0o666))
			}
		})
	}
}

func madeTable(u *user, source string) string {
	if pivot, ok := pivots[source]; ok {
		return pivot(u)
	}
	made, _, _ := strings.Cut(u.read(source), "\n\n") // the legend follows
	return strings.TrimSpace(made) + "\n"
}
