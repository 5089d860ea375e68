//go:build !full

package browser

import (
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

func TestPagesInABrowser(t *testing.T) {
	testenv.NeedsTag(t, "compiles a browser's driver and starts Chromium")
}
