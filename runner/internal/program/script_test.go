package program

import (
	"os"
	"path/filepath"
	"testing"
)

func TestScriptHashFollowsTheUsersFiles(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o700); err != nil {
			t.Fatal(err)
		}
	}
	used := map[string]string{
		"src/solver.py":          "import os, plain as p\r\nfrom pack.inner import (\n  a,\n  deep)\ndef solve():\n    import late # lazily\n",
		"src/plain.py":           "import solver",
		"src/late.py":            "",
		"src/pack/__init__.py":   "",
		"src/pack/inner/deep.py": "from .. import sibling",
		"src/pack/sibling.py":    "",
		"data.csv":               "1",
	}
	for name, text := range used {
		write(name, text)
	}
	write("python3.exe", "")
	write("solver.exe", "abc")
	for _, args := range [][]string{{"src/solver.py", "--data=data.csv"}, {"src/solver.py", filepath.Join(dir, "data.csv")}} {
		command := Command{Args: append([]string{"./python3.exe"}, args...), Dir: dir}
		before := command.ScriptHash()
		write("src/unused.py", args[1])
		write("python3.exe", args[1])
		if command.ScriptHash() != before {
			t.Errorf("%q: another file changed the hash", args)
		}
		for name, text := range used {
			write(name, text+"\n")
			if command.ScriptHash() == before {
				t.Errorf("%q: an edit of %s went unseen", args, name)
			}
			write(name, text)
		}
	}
	const abc = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" // FIPS 180-2
	write("module.py", "abc")
	for _, args := range [][]string{{"./solver.exe", "-v"}, {"./python3.exe", "-m", "module"}} {
		if got := (Command{Args: args, Dir: dir}).ScriptHash(); got != abc {
			t.Errorf("%q has the hash %s", args, got)
		}
	}
}
