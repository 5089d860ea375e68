package version

import (
	"runtime/debug"
	"testing"
)

func TestVersionIsThatOfThisModule(t *testing.T) {
	host := debug.Module{Path: "example.com/host", Version: "v9.0.0"}
	for _, test := range []struct {
		info *debug.BuildInfo
		want string
	}{
		{nil, "devel"},
		{&debug.BuildInfo{Main: debug.Module{Path: module, Version: "(devel)"}}, "devel"},
		{&debug.BuildInfo{Main: debug.Module{Path: module, Version: "v1.2.0"}}, "v1.2.0"},
		{&debug.BuildInfo{Main: host, Deps: []*debug.Module{{Path: module, Version: "v1.1.0"}}}, "v1.1.0"},
	} {
		if got := from(test.info); got != test.want {
			t.Errorf("got %q, want %q", got, test.want)
		}
	}
}
