package source

import (
	"fmt"
	"math"
	"slices"
)

// setLabel reads a label into its field of a run, from its text or its number as the field needs.
func setLabel(field any, name, text string, number func() (float64, error)) error {
	if label, isText := field.(*string); isText {
		*label = text
		return nil
	}
	if absent(text) {
		return nil
	}
	if flag, isFlag := field.(*bool); isFlag {
		word := fold(text)
		*flag = word == "1" || word == "1_0" || slices.Contains(successWords, word)
		if !*flag && word != "0" && word != "0_0" && !slices.Contains(failureWords, word) {
			return fmt.Errorf("%s is %.40q: want true or false", name, text)
		}
		return nil
	}
	value, err := number()
	if err != nil {
		return err
	}
	if value < 0 || value > 1e15 || value != math.Trunc(value) {
		return fmt.Errorf("%s is %g: want a whole number", name, value)
	}
	switch field := field.(type) {
	case *int64:
		*field = int64(value)
	case *int:
		*field = int(value)
	}
	return nil
}
