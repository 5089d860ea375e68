//go:build full

package compat

import (
	"os"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	"github.com/optsweep/optsweep/internal/testenv"
)

// Checking types from source takes seconds, where compiling for a platform takes minutes.
func TestSourceSuitsEveryReleasedSystem(t *testing.T) {
	if testing.Short() {
		t.Skip("reads every dependency for each system")
	}
	for _, platform := range []string{"darwin/amd64", "darwin/arm64", "windows/amd64"} {
		goos, goarch, _ := strings.Cut(platform, "/")
		loaded, err := packages.Load(&packages.Config{
			Mode: packages.NeedName | packages.NeedImports | packages.NeedDeps | packages.NeedTypes,
			Dir:  testenv.Root(t), Env: append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=0"),
		}, "./cmd/...")
		if err != nil || len(loaded) == 0 {
			t.Fatalf("%s: loaded %d commands: %v", platform, len(loaded), err)
		}
		for p := range packages.Postorder(loaded) {
			for _, fault := range p.Errors {
				t.Errorf("%s: %v", platform, fault)
			}
		}
	}
}
