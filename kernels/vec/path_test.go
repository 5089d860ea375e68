package vec

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

func TestChoose(t *testing.T) {
	for _, c := range []struct {
		name string
		want Path
		err  string
	}{
		{"", AVX2, "<nil>"},
		{"off", Off, "<nil>"},
		{"avx2", AVX2, "<nil>"},
		{"avx512", AVX2, "OPTSWEEP_SIMD=avx512: this processor or build cannot run avx512; it has avx2, off"},
		{"neon", AVX2, "OPTSWEEP_SIMD=neon: this processor or build cannot run neon; it has avx2, off"},
		{"sse\n", AVX2, `OPTSWEEP_SIMD="sse\n": want avx512, avx2, neon or off`},
	} {
		if got, err := choose(c.name, []Path{AVX2, Off}); got != c.want || fmt.Sprint(err) != c.err {
			t.Errorf("choose(%q) = %v, %v; want %v, %s", c.name, got, err, c.want, c.err)
		}
	}
}

func TestUseRefusesAnUnknownPath(t *testing.T) {
	before := Active()
	if err := Use(Path(9)); err == nil || Active() != before {
		t.Errorf("Use(9) = %v, and the path went from %v to %v", err, before, Active())
	}
}

func TestEnvironmentIsReadAtStart(t *testing.T) {
	if os.Getenv("VEC_TEST_CHILD") != "" {
		fmt.Println(Active(), EnvError() != nil)
		return
	}
	want := map[string]string{"sse": fmt.Sprintln(Available()[0], true)}
	for _, p := range Available() {
		want[p.String()] = fmt.Sprintln(p, false)
	}
	for name, line := range want {
		child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		child.Env = append(os.Environ(), "VEC_TEST_CHILD=1", envName+"="+name)
		out, err := child.Output()
		if errors.Is(err, syscall.ENOEXEC) {
			t.Skip("the test binary is being emulated, and cannot start itself")
		}
		if err != nil || !strings.HasPrefix(string(out), line) {
			t.Errorf("with %s the child printed %q (%v), want %q", name, out, err, line)
		}
	}
}
