// Package datafile reads users' text files as editors and spreadsheets save them. Where a file could mean two things
// it is refused, with the line and a remedy.
package datafile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// MaxBytes bounds a file, after unpacking.
const MaxBytes = 256 << 20

// Error is a mistake in a file.
type Error struct {
	File string
	// Line counts from 1; it is 0 for a mistake in the file as a whole.
	Line  int
	Cause string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %s", e.File, e.Cause)
	}
	return fmt.Sprintf("%s:%d: %s", e.File, e.Line, e.Cause)
}

func errorAt(file string, line int, format string, args ...any) error {
	return &Error{file, line, fmt.Sprintf(format, args...)}
}

// ReadText returns a file of at most limit bytes as UTF-8, with no byte-order mark and "\n" at the end of lines.
// The name is for messages.
func ReadText(name string, r io.Reader, limit int) (string, error) {
	text, err := read(name, r, limit)
	if err != nil || utf8.ValidString(text) {
		return text, err
	}
	for i, content := range strings.Split(text, "\n") {
		if !utf8.ValidString(content) {
			return "", errorAt(name, i+1, "this line is not UTF-8 or UTF-16: save the file as UTF-8")
		}
	}
	return text, nil
}

// read is ReadText for files of numbers, which read the same in every code page.
func read(name string, r io.Reader, limit int) (string, error) {
	raw, err := readAtMost(r, limit)
	if err == nil && bytes.HasPrefix(raw, []byte("\x1f\x8b")) {
		if r, err = gzip.NewReader(bytes.NewReader(raw)); err == nil {
			raw, err = readAtMost(r, limit)
		}
	}
	if wide := wideEncoding(raw); err == nil && wide != nil {
		raw, err = wide.NewDecoder().Bytes(raw)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	switch {
	case err != nil:
		return "", errorAt(name, 0, "%v", err)
	case bytes.HasPrefix(raw, []byte("PK\x03\x04")), bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")):
		return "", errorAt(name, 0, "this is a workbook or an archive, not text: export it as CSV")
	case bytes.IndexByte(raw, 0) >= 0:
		return "", errorAt(name, 0, "this is not a text file")
	}
	text := strings.TrimLeft(string(raw), "\ufeff")
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	if strings.Contains(text, "\r") {
		text = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(text)
	}
	return text, nil
}

func readAtMost(r io.Reader, limit int) ([]byte, error) {
	raw, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err == nil && len(raw) > limit {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	}
	return raw, err
}

// wideEncoding recognises UTF-16 and UTF-32 by their byte-order marks, and UTF-16 also by the zero byte of a first
// character in ASCII. It returns nil for anything else.
func wideEncoding(raw []byte) encoding.Encoding {
	switch {
	case len(raw) < 2:
		return nil
	case bytes.HasPrefix(raw, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(raw, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(raw, []byte("\xff\xfe")), raw[0] != 0 && raw[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(raw, []byte("\xfe\xff")), raw[0] == 0 && raw[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// quote shows a piece of a file in a message, cut short if it is long.
func quote(text string) string {
	const most = 40
	if runes := []rune(text[:min(len(text), 4*most+4)]); len(runes) > most {
		text = string(runes[:most]) + "..."
	}
	return fmt.Sprintf("%q", text)
}
