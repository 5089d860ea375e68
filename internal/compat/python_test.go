package compat

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// pythonModules gives the files of the package, and of the modules that users' scripts import.
var pythonModules = map[string]string{
	"optsweep":         "python/optsweep/*.py",
	"optsweep_solver":  "runner/internal/program/adapter/files/optsweep_solver.py",
	"optsweep_problem": "runner/internal/program/adapter/files/optsweep_problem.py",
}

func (f Facts) addPython(t *testing.T, python, module, source string) {
	command := exec.Command(python, "-S", filepath.Join("testdata", "python_api.py"), module)
	command.Stdin, command.Stderr = strings.NewReader(source), os.Stderr
	output, err := command.Output()
	Check(t, err)
	for line := range strings.Lines(string(output)) {
		f.Add("%s", strings.TrimSpace(line))
	}
}

func TestPythonAPI(t *testing.T) {
	f, python := Facts{}, testenv.Python(t, "ast")
	for module, pattern := range pythonModules {
		paths, err := filepath.Glob(filepath.Join(testenv.Root(t), pattern))
		Check(t, err)
		var source []byte
		for _, path := range paths {
			text, err := os.ReadFile(path)
			Check(t, err)
			source = append(source, text...)
		}
		f.addPython(t, python, module, string(source))
	}
	Keep(t, "python-api", f)
}

func TestPythonAPICheckCanFail(t *testing.T) {
	const source = `
__all__ = ["run", "Study", "Step"]
def run(file: str | None, n: int = 1, *, fresh: bool = False, **keys) -> Study: ...
class Study(Base):
    def __init__(self, hidden): self.source = hidden
    @property
    def verdict(self) -> str: ...
class Step(NamedTuple):
    f: float
`
	python := testenv.Python(t, "ast")
	Judge(t, source, func(source string) Facts {
		f := Facts{}
		f.addPython(t, python, "m", source)
		return f
	},
		Breaking(`"run", `, ""), Breaking("fresh", "again"), Breaking("n: int = 1, *", "*, n: int = 1"), Breaking("= 1", "= 2"),
		Breaking("**keys", "out, **keys"), Breaking("str | None", "str"), Breaking("-> str", "-> int"), Breaking("@property", ""),
		Breaking(".source", "._source"), Breaking("(Base)", ""), Breaking("f: float", "f: float\n    g: float"),
		Harmless("**keys", "out=None, **keys"), Harmless("str | None", "str | bytes | None"), Harmless("hidden", "other"))
}
