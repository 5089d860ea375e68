package accelerate

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"golang.org/x/term"

	"github.com/optsweep/optsweep/internal/datafile"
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
	choices := in.Columns
	if beside {
		choices = append([]string{in.AuxiliaryColumn}, choices...)
	}
	sheet, chosen, err := in.open(in.File, datafile.Shape{}, choices...)
	if err != nil {
		return nil, err
	}
	if len(in.Columns) == 0 {
		chosen = append(chosen, slices.DeleteFunc(sheet.Numeric(), func(j int) bool { return beside && j == chosen[0] })...)
	}
	columns, err := sheet.Columns(chosen)
	if err != nil {
		if len(in.Columns) == 0 && len(chosen) > 1 && strings.HasSuffix(err.Error(), "is not a number") {
			err = fmt.Errorf("%w (--column chooses the columns to read)", err)
		}
		return nil, err
	}
	if beside {
		options.Auxiliary, columns, chosen = columns[0], columns[1:], chosen[1:]
	}
	if len(columns) == 0 {
		return nil, fmt.Errorf("%s has no column of terms beside the auxiliary one", nameOf(in.File))
	}
	if len(columns) > 1 && len(columns[0]) == 1 {
		return nil, fmt.Errorf("%s has one line of %d numbers, which is one term: put each term on a line of its own", nameOf(in.File), len(columns))
	}
	sequences := make([]Sequence, len(columns))
	for k, j := range chosen {
		sequences[k] = Sequence{sheet.Heading(j), columns[k]}
	}
	return sequences, nil
}

func (in Input) readAuxiliary() ([]float64, error) {
	var choices []string
	if in.AuxiliaryColumn != "" {
		choices = append(choices, in.AuxiliaryColumn)
	}
	sheet, chosen, err := in.open(in.Auxiliary, datafile.Shape{}, choices...)
	if err != nil {
		return nil, err
	}
	if chosen == nil {
		chosen = sheet.Numeric()
	}
	if len(chosen) > 1 {
		return nil, fmt.Errorf("%s has %d columns: choose one with --auxiliary-column", nameOf(in.Auxiliary), len(chosen))
	}
	columns, err := sheet.Columns(chosen)
	if err != nil {
		return nil, err
	}
	return columns[0], nil
}

func (in Input) readMatrix() ([][]float64, error) {
	if in.Matrix == "" {
		return nil, errors.New("toeplitz needs its weights: give --matrix FILE")
	}
	sheet, _, err := in.open(in.Matrix, datafile.Shape{Ragged: true})
	if err != nil {
		return nil, err
	}
	return sheet.Rows()
}

// open reads a table, and finds the columns of the choices.
func (in Input) open(path string, shape datafile.Shape, choices ...string) (*datafile.Sheet, []int, error) {
	source := in.Stdin
	if path != standardInput {
		file, err := os.Open(path)
		if err != nil {
			return nil, nil, err
		}
		defer file.Close()
		source = file
	}
	shape.Headings = choices
	sheet, err := shape.Read(nameOf(path), source)
	if err != nil {
		return nil, nil, err
	}
	chosen, err := sheet.FindAll(choices)
	return sheet, chosen, err
}

func nameOf(path string) string {
	if path == standardInput {
		return "standard input"
	}
	return path
}
