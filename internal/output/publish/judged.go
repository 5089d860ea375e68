package publish

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"os"
	"strconv"

	"github.com/optsweep/optsweep/report"
)

// readAndExport reads the sources, and writes all that they hold as JSON Lines with the key solved. The whole rows are
// too large to keep, and which are solved is known only after the last, so they wait in a file in dir.
func (w *writer) readAndExport(out io.Writer, dir string) error {
	spool, err := os.CreateTemp(dir, ".results-*")
	if err != nil {
		return err
	}
	defer os.Remove(spool.Name())
	defer spool.Close()
	if err := w.read(spool); err != nil {
		return err
	}
	if _, err := spool.Seek(0, io.SeekStart); err != nil {
		return err
	}
	return copyJudged(out, spool, w.comparison)
}

// copyJudged takes a line for each run that was added, and copies those of the comparison.
func copyJudged(out io.Writer, in io.Reader, c *report.Comparison) error {
	const bufferSize, longestLine = 1 << 18, 1 << 30
	lines, buffered, read := bufio.NewScanner(in), bufio.NewWriterSize(out, bufferSize), 0
	lines.Buffer(make([]byte, bufferSize), longestLine)
	for entry := range c.Entries() {
		for ; read <= entry.Position; read++ {
			if !lines.Scan() {
				return cmp.Or(lines.Err(), io.ErrUnexpectedEOF)
			}
		}
		line := bytes.TrimSuffix(lines.Bytes(), []byte("}"))
		_, _ = buffered.Write(line) // the first error comes back from Flush
		if entry.Instance >= 0 {
			_, _ = buffered.WriteString(`,"solved":` + strconv.FormatBool(c.Outcome(entry.Instance, entry.Solver) == report.Solved))
		}
		_, _ = buffered.WriteString("}\n")
	}
	return buffered.Flush()
}
