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
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// The limits on a file.
const (
	// MaxBytes bounds its length, after unpacking.
	MaxBytes = 256 << 20
	// MaxNumbers bounds the numbers kept from it.
	MaxNumbers = 30_000_000
	// MaxColumns bounds the cells of a row.
	MaxColumns = 1_000_000
)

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

// ReadText returns a file of at most limit bytes, perhaps gzipped, as UTF-8 with no byte-order mark and "\n" at the end
// of lines. The name is for messages.
func ReadText(name string, r io.Reader, limit int) (string, error) {
	text, _, err := Decode(name, r, limit)
	return text, err
}

// Decode is ReadText, and also reports whether some bytes were not Unicode and were taken for Windows-1252. Digits
// and separators are the same in every code page, but letters may then be wrong.
func Decode(name string, r io.Reader, limit int) (text string, guessed bool, err error) {
	raw, err := readAtMost(r, sizeOf(r), limit)
	if err == nil && bytes.HasPrefix(raw, []byte("\x1f\x8b")) {
		raw, err = unpack(raw, limit)
	}
	if wide := wideEncoding(raw); err == nil && wide != nil {
		raw, err = wide.NewDecoder().Bytes(raw)
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	switch {
	case err != nil:
		return "", false, errorAt(name, 0, "%v", err)
	case bytes.HasPrefix(raw, []byte("PK\x03\x04")), bytes.HasPrefix(raw, []byte("\xd0\xcf\x11\xe0")):
		return "", false, errorAt(name, 0, "this is a workbook or an archive, not text: export it as CSV")
	case len(raw) > 262 && string(raw[257:262]) == "ustar":
		return "", false, errorAt(name, 0, "this is a tar archive: unpack it, and name the file inside")
	case bytes.HasPrefix(raw, []byte(`{\rtf`)):
		return "", false, errorAt(name, 0, "this is rich text: save it as plain text")
	case bytes.HasPrefix(raw, []byte("version https://git-lfs")):
		return "", false, errorAt(name, 0, "this is a Git LFS pointer: fetch the file with `git lfs pull`")
	case bytes.IndexByte(raw, 0) >= 0:
		return "", false, errorAt(name, 1+bytes.Count(raw[:bytes.IndexByte(raw, 0)], []byte("\n")), "there is a zero byte here, so this is not a text file")
	}
	if guessed = !utf8.Valid(raw); guessed {
		raw = fromCodePage(raw)
	}
	text = strings.TrimSuffix(string(raw), "\x1a") // the end-of-file mark of DOS
	// A byte-order mark may also stand where two files were joined.
	for _, change := range [][2]string{{"\ufeff", ""}, {"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}, {"\u0085", "\n"}, {"\u2028", "\n"}} {
		text = strings.ReplaceAll(text, change[0], change[1])
	}
	return text, guessed, nil
}

// sizeOf returns the length of a regular file, and 0 for any other source.
func sizeOf(r io.Reader) int64 {
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

// readAtMost reads a source whose size is 0 when unknown.
func readAtMost(r io.Reader, size int64, limit int) (raw []byte, err error) {
	r = io.LimitReader(r, int64(limit)+1)
	if size == 0 {
		raw, err = io.ReadAll(r)
	} else if size <= int64(limit) {
		buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
		_, err = buffer.ReadFrom(r)
		raw = buffer.Bytes()
	}
	if err == nil && max(size, int64(len(raw))) > int64(limit) {
		return nil, fmt.Errorf("the file is larger than the limit of %d MiB", limit>>20)
	}
	return raw, err
}

// unpack measures the content before it keeps any, so that a small file of great content costs no memory.
func unpack(packed []byte, limit int) ([]byte, error) {
	var size int64
	content, err := gzip.NewReader(bytes.NewReader(packed))
	if err == nil {
		size, err = io.Copy(io.Discard, io.LimitReader(content, int64(limit)+1))
	}
	if err == nil {
		err = content.Reset(bytes.NewReader(packed))
	}
	if err != nil {
		return nil, fmt.Errorf("the gzipped file is damaged or cut short: %w", err)
	}
	return readAtMost(content, size, limit)
}

// fromCodePage keeps what is UTF-8, since files are pieced together from both.
func fromCodePage(raw []byte) []byte {
	text := make([]byte, 0, len(raw)+len(raw)/16)
	for len(raw) > 0 {
		r, size := utf8.DecodeRune(raw)
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(raw[0])
		}
		text, raw = utf8.AppendRune(text, r), raw[size:]
	}
	return text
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
