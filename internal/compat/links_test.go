package compat

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/optsweep/optsweep/internal/testenv"
)

var (
	codeBlock   = regexp.MustCompile("(?ms)^ *```.*?^ *```")
	codeSpan    = regexp.MustCompile("`[^`]*`")
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// prose returns a Markdown file without its blocks of code.
func prose(files fs.FS, name string) (string, error) {
	text, err := fs.ReadFile(files, name)
	return codeBlock.ReplaceAllString(string(text), ""), err
}

// anchors returns those that GitHub gives to the headings.
func anchors(text string) (all []string) {
	for _, match := range heading.FindAllStringSubmatch(text, -1) {
		words := punctuation.ReplaceAllString(strings.ToLower(strings.TrimSpace(match[1])), "")
		all = append(all, strings.ReplaceAll(words, " ", "-"))
	}
	return all
}

// follow fails unless the target of a link in the file from exists.
func follow(files fs.FS, from, target string) error {
	name, anchor, hasAnchor := strings.Cut(target, "#")
	if name == "" {
		name = path.Base(from)
	}
	name = path.Join(path.Dir(from), name)
	if !hasAnchor {
		_, err := fs.Stat(files, name)
		return err
	}
	text, err := prose(files, name)
	if err == nil && !slices.Contains(anchors(text), anchor) {
		return fmt.Errorf("%s has no heading #%s", name, anchor)
	}
	return err
}

// followAll tries the relative links in the pages of the manual.
func followAll(t *testing.T, files fs.FS) (links int, faults []string) {
	t.Helper()
	for _, pattern := range []string{"*.md", "docs/*.md", "docs/*/*.md"} {
		names, err := fs.Glob(files, pattern)
		Check(t, err)
		for _, name := range names {
			text, err := prose(files, name)
			Check(t, err)
			for _, match := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(text, ""), -1) {
				if strings.Contains(match[1], "://") {
					continue
				}
				links++
				if err := follow(files, name, match[1]); err != nil {
					faults = append(faults, fmt.Sprintf("%s links to %s: %v", name, match[1], err))
				}
			}
		}
	}
	return links, faults
}

func TestLinksResolve(t *testing.T) {
	links, faults := followAll(t, os.DirFS(testenv.Root(t)))
	if links == 0 || len(faults) > 0 {
		t.Errorf("%d of %d links are broken:\n%s", len(faults), links, strings.Join(faults, "\n"))
	}
	links, faults = followAll(t, fstest.MapFS{
		"README.md": {Data: []byte("[good](docs/a.md#whats-in-run) [bad](docs/a.md#comment) [bad](a.md) `x[i](j)`")},
		"docs/a.md": {Data: []byte("# What's in `run`?\n```\n# comment\n```\n[good](../README.md) [good](#whats-in-run) [bad](#run)")},
	})
	if links != 6 || len(faults) != 3 {
		t.Errorf("of 6 links with 3 broken, found %d with the faults %q", links, faults)
	}
}
