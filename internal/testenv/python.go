package testenv

import (
	"os/exec"
	"testing"
)

// Python returns the path of an interpreter that has the module: the system's, or else the one on the PATH.
func Python(t testing.TB, module string) string {
	t.Helper()
	for _, name := range []string{"/usr/bin/python3", "python3"} {
		if path, err := exec.LookPath(name); err == nil && exec.Command(path, "-c", "import "+module).Run() == nil {
			return path
		}
	}
	Missing(t, "needs python3 with %s", module)
	return ""
}
