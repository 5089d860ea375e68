package syntax

import "slices"

// FunctionNames lists the functions of the notation that take numbers.
func FunctionNames() []string {
	return slices.DeleteFunc(sorted(functions), func(name string) bool { return name == "rows" || name == "columns" })
}
