package testenv

import (
	"os/exec"
	"sync"
	"testing"
)

// interpreters remembers, by module, the interpreter that has it, since importing SciPy takes longer than many a test.
var interpreters sync.Map

// Python returns the path of an interpreter that has the module: the system's, or else the one on the PATH.
func Python(t testing.TB, module string) string {
	t.Helper()
	if path, known := interpreters.Load(module); known {
		return path.(string)
	}
	for _, name := range []string{"/usr/bin/python3", "python3"} {
		if path, err := exec.LookPath(name); err == nil && exec.Command(path, "-c", "import "+module).Run() == nil {
			interpreters.Store(module, path)
			return path
		}
	}
	Missing(t, "needs python3 with %s", module)
	return ""
}
