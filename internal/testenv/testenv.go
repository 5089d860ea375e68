// Package testenv finds what some tests need beyond Go. A test skips when that is missing, except under
// OPTSWEEP_TEST_ALL=1, where it fails: CI sets it, so that no test can drop out unseen.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Missing skips or fails the test, giving the reason.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	if All() {
		t.Fatalf(format, args...)
	}
	t.Skipf(format, args...)
}

// Root returns the directory of the module under test.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			t.Fatal("no go.mod above the working directory")
		}
		dir = parent
	}
}

// DataVariable names the folder of public test data, which CONTRIBUTING.md describes.
const DataVariable = "OPTSWEEP_TEST_DATA"

// Reference returns the path of a public data file. These are kept outside the project, so without DataVariable the
// test skips even in CI, which says so.
func Reference(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv(DataVariable)
	if dir == "" {
		t.Skipf("needs the public data file %s: set %s", name, DataVariable)
	}
	path := filepath.Join(dir, name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "%s has no %s: %v", DataVariable, name, err)
	}
	return path
}

// Program returns the path of an installed program.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, "needs %s on the PATH", name)
	}
	return path
}

// All says whether every test is to run, and at its full size, as in CI.
func All() bool { return os.Getenv("OPTSWEEP_TEST_ALL") == "1" }

// Full says whether long tests run, and others take their full sizes: under OPTSWEEP_TEST_ALL=1, without -short.
func Full() bool { return All() && !testing.Short() }

// Long skips a test that would not fit the four minutes of a plain `go test ./...`. The reason says what takes the time.
// It lets a benchmark through, since none runs unasked.
func Long(t testing.TB, reason string) {
	t.Helper()
	if _, isBenchmark := t.(*testing.B); !isBenchmark && !Full() {
		t.Skipf("%s, so it runs only with OPTSWEEP_TEST_ALL=1 and without -short", reason)
	}
}

// NeedsTag stands in for tests that are behind the build tag "full", because merely compiling their imports is slow.
func NeedsTag(t testing.TB, reason string) {
	t.Helper()
	if testing.Short() {
		t.Skip(reason)
	}
	Missing(t, "%s, so it needs go test -tags full", reason)
}
