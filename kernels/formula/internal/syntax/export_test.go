package syntax

// FunctionNames lists the functions of the notation.
func FunctionNames() []string { return functions }
