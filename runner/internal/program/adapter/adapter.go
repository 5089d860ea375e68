// Package adapter holds the files with which users write solvers and problems as programs, so that the binary alone is enough.
package adapter

import (
	"embed"
	"errors"
	"os"
	"path/filepath"
)

//go:embed files/*.py files/*.c
var files embed.FS

// File is one of the files.
type File struct {
	// Kind is what users ask for it by, and Name what they should save it as.
	Kind, Name string
}

// Files lists them all.
var Files = []File{
	{"python", "optsweep_solver.py"}, {"c", "solver.c"},
	{"scipy", "optsweep_scipy.py"}, {"ipopt", "optsweep_ipopt.py"}, {"nlopt", "optsweep_nlopt.py"},
	{"python-problem", "optsweep_problem.py"}, {"c-problem", "problem.c"},
}

// Text returns the file's content.
func (f File) Text() []byte {
	text, err := files.ReadFile("files/" + f.Name)
	if err != nil {
		panic(err) // it is part of the program
	}
	return text
}

// Unpack writes the Python modules to a new private directory, which the caller must remove.
func Unpack() (dir string, err error) {
	if dir, err = os.MkdirTemp("", "optsweep-modules-"); err != nil {
		return "", err
	}
	for _, f := range Files {
		if filepath.Ext(f.Name) != ".py" {
			continue
		}
		if err := os.WriteFile(filepath.Join(dir, f.Name), f.Text(), 0o600); err != nil {
			return "", errors.Join(err, os.RemoveAll(dir))
		}
	}
	return filepath.Abs(dir)
}
