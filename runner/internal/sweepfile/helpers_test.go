package sweepfile

import "testing"

func mustParse(t testing.TB, text string) *File {
	t.Helper()
	file, err := Parse("s.yaml", []byte(text), "testdata")
	if err != nil {
		t.Fatal(err)
	}
	return file
}
