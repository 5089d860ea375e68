package sweepfile

import (
	"fmt"
	"testing"

	"github.com/optsweep/optsweep/runner/internal/plan"
)

func mustParse(t testing.TB, text string) *File {
	t.Helper()
	file, err := Parse("s.yaml", []byte(text), "testdata")
	if err != nil {
		t.Fatal(err)
	}
	return file
}
func rowLabels(p *plan.Plan) []string {
	var labels []string
	for i := range p.Len() {
		row := p.Row(i)
		labels = append(labels, fmt.Sprintf("%s|%d|%s|%s", row.Problem, row.N, row.Start, row.Solver))
	}
	return labels
}
