package optiontable

import (
	"testing"

	"github.com/optsweep/optsweep/kernels/option"
)

func TestSharedOptionsHaveOneRow(t *testing.T) {
	size := func(doc string, fallback int) option.Spec {
		return option.Spec{Name: "size", Doc: doc, Type: option.Type{Want: "a number"}, Default: fallback}
	}
	guard := option.Spec{Name: "guard", Doc: "bounds |x|", Type: option.Type{Want: "a switch"}}
	rows := Add(nil, "a", []option.Spec{size("pairs", 5), guard})
	rows = Add(rows, "b", []option.Spec{size("pairs", 10), guard})
	rows = Add(rows, "c", []option.Spec{size("pairs", 10), guard})
	rows = Add(rows, "d", []option.Spec{size("values", 3), guard})

	want := "\n| Option | For | Default | Values | Meaning |\n| --- | --- | --- | --- | --- |\n" +
		"| `size` | all but `d` | `10`; `5` for `a` | a number | pairs |\n" +
		"| `size` | `d` | `3` | a number | values |\n" +
		"| `guard` | all | unset | a switch | bounds \\|x\\| |\n"
	if got := Markdown(rows, []string{"a", "b", "c", "d"}); got != want {
		t.Errorf("got%swant%s", got, want)
	}
}
