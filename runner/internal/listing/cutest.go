package listing

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

// cutest lists the collection that MASTSIF names, each problem at its default size.
func cutest() (string, error) {
	collection, err := sif.OpenCollection("")
	if err != nil {
		return "", err
	}
	members, err := collection.Select(sif.UserCache(), sif.Selection{}, nil)
	table := display.NewTable("problem", "class", "constraints", ">n", ">m", "parameters (*default)")
	var unreadable strings.Builder
	for _, m := range members {
		if m.Err != nil {
			table.Add(m.Name, m.Class, "unreadable", "", "", "")
			fmt.Fprintln(&unreadable, display.Clean(m.Err.Error()))
			continue
		}
		s := m.File.Source
		table.Add(m.Name, m.Class, s.Kind(), strconv.Itoa(s.N), strconv.Itoa(s.Summary.Constraints), strings.Join(suggestions(m.File), "; "))
	}
	if unreadable.Len() == 0 {
		return text(table), err
	}
	return text(table) + "\nThese cannot be read:\n" + unreadable.String(), err
}

// collectionIfAny is the part of the list of all problems that is about CUTEst. It is empty without MASTSIF.
func collectionIfAny() string {
	if os.Getenv(sif.FolderVariable) == "" {
		return ""
	}
	list, err := cutest()
	if err != nil {
		return "\n" + display.Clean(err.Error()) + "\n"
	}
	return "\nThe set " + sif.SetName + ":\n" + list
}

// suggestions describes each parameter, as in "N = 10* 100 1000".
func suggestions(f *sif.File) (parameters []string) {
	for _, p := range f.Parameters {
		words := []string{p.Name, "="}
		for _, value := range p.Suggested {
			word := option.Format(value)
			if value == p.Default {
				word += "*"
			}
			words = append(words, word)
		}
		parameters = append(parameters, strings.Join(words, " "))
	}
	return parameters
}

// sifPath returns the file that a name stands for: a path that ends in .SIF, or a problem of the collection.
func sifPath(name string) (string, error) {
	if sif.IsFileName(name) {
		return name, nil
	}
	collection, err := sif.OpenCollection("")
	if err != nil {
		return "", err
	}
	return collection.Path(strings.TrimPrefix(name, sif.Prefix))
}

// sifProblem describes one file.
func sifProblem(name string) (string, error) {
	path, err := sifPath(name)
	if err != nil {
		return "", err
	}
	f, err := sif.UserCache().ReadFile(path, nil)
	if err != nil {
		return "", err
	}
	table, s := display.NewTable("", ""), f.Source
	table.Add("name", sif.NameOf(path))
	table.Add("file", path)
	table.Add("class", f.Class)
	table.Add("family", sif.Family(sif.NameOf(path)))
	table.Add("size", fmt.Sprintf("n = %d, m = %d", s.N, s.Summary.Constraints))
	table.Add("constraints", s.Kind())
	if has := s.Summary.Features &^ problem.Hessian; has != 0 {
		table.Add("has", has.String())
	}
	label := "parameters (*default)"
	for _, parameter := range suggestions(f) {
		table.Add(label, parameter)
		label = ""
	}
	return text(table), nil
}
