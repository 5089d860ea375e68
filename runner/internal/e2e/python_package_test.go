package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// The package runs from the checkout here, with the programs on the PATH. scripts/check-install installs it.
func TestPythonPackage(t *testing.T) {
	testenv.Long(t, "starts Python many times")
	u, root := pythonUser(t), testenv.Root(t)
	python := testenv.Python(t, "pandas, cloudpickle")
	folders := []string{filepath.Join(root, "python"), filepath.Join(root, "runner/internal/program/adapter/files")}
	u.env = append(u.env, "PYTHONPATH="+strings.Join(folders, string(os.PathListSeparator)))
	u.serve("")
	u.start(startWorker + " --slots 1")

	var page string
	for _, block := range append(fenced(t, "../README.md"), fenced(t, "reference/python.md")...) {
		if block[0] == "python" {
			page += block[1]
		}
	}
	u.write("page.py", page)
	u.launch(exec.Command(python, "-B", filepath.Join(root, "python/tests/test_package.py"))).wait(0, "\nOK")
}
