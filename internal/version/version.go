// Package version names the running build.
package version

import (
	"cmp"
	"runtime/debug"
	"sync"
)

const module = "github.com/optsweep/optsweep"

// String returns the module's version, such as "v1.2.0". A build from a checkout gives a pseudo-version that
// names the commit, and one that Go did not stamp, as under `go run`, gives "devel".
func String() string { return current() }

// stamp is set by the linker where a build cannot see the repository, as in the Dockerfile.
var stamp string

var current = sync.OnceValue(func() string {
	info, _ := debug.ReadBuildInfo()
	return cmp.Or(stamp, from(info))
})

func from(info *debug.BuildInfo) string {
	if info != nil {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == module && m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
