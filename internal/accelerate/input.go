package accelerate

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/term"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
)

// standardInput is the file name that stands for Input.Stdin.
const standardInput = "-"

// Input says where the numbers are. A column is chosen by its heading, or by its number from 1.
type Input struct {
	// File holds the terms. When it is empty they must be piped in.
	File    string
	Columns []string
	// Auxiliary is the file of the auxiliary sequence, if File is not.
	Auxiliary, AuxiliaryColumn string
	Matrix                     string
	Stdin                      io.Reader
}

// Read returns the columns of terms, and fills in the auxiliary sequence or the matrix if the method takes one.
func (in Input) Read(method Method, options *Options) ([]Sequence, error) {
	if file, ok := in.Stdin.(*os.File); ok && in.File == "" && term.IsTerminal(int(file.Fd())) {
		return nil, errors.New(`name a file of terms, or "-" to type them`)
	}
	if in.File == "" {
		in.File = standardInput
	}
	var err error
	switch {
	case in.File == standardInput && (in.Matrix == standardInput || in.Auxiliary == standardInput):
		err = errors.New("standard input can stand for only one file")
	case method.Takes == "matrix":
		options.Matrix, err = in.readMatrix()
	case method.Takes == "auxiliary" && in.Auxiliary != "":
		options.Auxiliary, err = in.readAuxiliary()
	case method.Takes == "auxiliary" && in.AuxiliaryColumn == "":
		err = fmt.Errorf("%s needs an auxiliary sequence: give --auxiliary FILE or --auxiliary-column COLUMN", method.Name)
	}
	if err != nil {
		return nil, err
	}
	return in.readTerms(options)
}

func (in Input) readTerms(options *Options) ([]Sequence, error) {
	beside := in.Auxiliary == "" && in.AuxiliaryColumn != ""
	wanted := in.Columns
	if beside && len(wanted) > 0 {
		wanted = append(slices.Clone(wanted), in.AuxiliaryColumn)
	}
	table, err := in.open(in.File, only(wanted))
	if err != nil {
		return nil, err
	}
	auxiliary := -1
	if beside {
		if auxiliary, err = table.find(in.AuxiliaryColumn); err != nil {
			return nil, err
		}
		options.Auxiliary = table.Column(auxiliary)
	}
	var columns []Sequence
	for _, choice := range in.Columns {
		j, err := table.find(choice)
		if err != nil {
			return nil, err
		}
		columns = append(columns, Sequence{table.heading(j), table.Column(j)})
	}
	for j := range table.Rows[0] {
		if len(in.Columns) == 0 && j != auxiliary {
			columns = append(columns, Sequence{table.heading(j), table.Column(j)})
		}
	}
	if len(columns) == 0 {
		return nil, fmt.Errorf("%s has no column of terms beside the auxiliary one", table.name)
	}
	return columns, nil
}

func (in Input) readAuxiliary() ([]float64, error) {
	table, err := in.open(in.Auxiliary, only([]string{in.AuxiliaryColumn}))
	if err != nil {
		return nil, err
	}
	j := 0
	if in.AuxiliaryColumn != "" {
		j, err = table.find(in.AuxiliaryColumn)
	} else if width := len(table.Rows[0]); width > 1 {
		err = fmt.Errorf("%s has %d columns: choose one with --auxiliary-column", table.name, width)
	}
	if err != nil {
		return nil, err
	}
	return table.Column(j), nil
}

func (in Input) readMatrix() ([][]float64, error) {
	if in.Matrix == "" {
		return nil, errors.New("toeplitz needs its weights: give --matrix FILE")
	}
	table, err := in.open(in.Matrix, datafile.Options{Ragged: true})
	if err != nil {
		return nil, err
	}
	return table.Rows, nil
}

// only lets the other columns hold text, when all the chosen ones are chosen by heading.
func only(choices []string) datafile.Options {
	if len(choices) == 0 || slices.ContainsFunc(choices, func(choice string) bool { return strings.Trim(choice, "0123456789") == "" }) {
		return datafile.Options{}
	}
	return datafile.Options{Wanted: func(heading string) bool { return slices.Contains(choices, heading) }}
}

type file struct {
	name string
	*datafile.Table
}

func (in Input) open(path string, options datafile.Options) (file, error) {
	name, source := "standard input", in.Stdin
	if path != standardInput {
		opened, err := os.Open(path)
		if err != nil {
			return file{}, err
		}
		defer opened.Close()
		name, source = path, opened
	}
	table, err := datafile.ReadTable(name, source, options)
	return file{name, table}, err
}

func (f file) heading(j int) string {
	if j < len(f.Names) && f.Names[j] != "" {
		return f.Names[j]
	}
	return strconv.Itoa(j + 1)
}

func (f file) find(choice string) (int, error) {
	if j := slices.Index(f.Names, choice); j >= 0 {
		if slices.Contains(f.Names[j+1:], choice) {
			return 0, fmt.Errorf("%s has two columns headed %q: choose by number", f.name, choice)
		}
		return j, nil
	}
	width := len(f.Rows[0])
	number, err := strconv.Atoi(choice)
	switch {
	case err == nil && 1 <= number && number <= width:
		return number - 1, nil
	case err == nil || f.Names == nil:
		return 0, fmt.Errorf("%s has no column %q: want a number from 1 to %d", f.name, choice, width)
	}
	return 0, fmt.Errorf("%s has no column %q: %w", f.name, choice, display.CheckChoice(choice, f.Names))
}
