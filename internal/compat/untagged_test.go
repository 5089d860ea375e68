//go:build !full

package compat

import (
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

func TestSourceSuitsEveryReleasedSystem(t *testing.T) {
	testenv.NeedsTag(t, "compiles a package loader and reads every dependency for each system")
}
