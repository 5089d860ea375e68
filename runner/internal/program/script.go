package program

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

const (
	// A file of more than maxHashedBytes is known by its size and time, which spares every start the reading.
	maxHashedBytes = 256 << 20
	// maxScriptFiles bounds the search for imports.
	maxScriptFiles = 1000
)

var (
	interpreter = display.Pattern(`^(?i:(python|pypy|julia|Rscript|octave|octave-cli|node|perl|ruby|java|sh|bash|env|uv)[0-9.]*(\.exe)?)$`)
	// An import statement has a package after "from", or none, and then a list of names, perhaps in brackets.
	importStatement = display.Pattern(`(?m)(?:^|[;:])[ \t]*(?:from[ \t]+([\pL\pN_.]+)[ \t]+)?import[ \t]*(\([^)]*\)|[^\n;#]*)`)
)

// ScriptHash returns the SHA-256, in hexadecimal, of the user's code that the command runs. That is the executable
// unless it is a well-known interpreter, each file that an argument names, and the Python modules beside a script that
// it imports. For one file it is that file's hash, and for several the hash of their hashes.
func (c Command) ScriptHash() string {
	files := c.scriptFiles()
	if len(files) == 1 {
		return fileHash(files[0])
	}
	all := sha256.New()
	for _, path := range files {
		fmt.Fprintln(all, fileHash(path))
	}
	return hex.EncodeToString(all.Sum(nil))
}

// ScriptsHash hashes the scripts of all the commands, in any order. It is nil if there are none.
func ScriptsHash(commands []Command) []byte {
	if len(commands) == 0 {
		return nil
	}
	var hashes []string
	for _, c := range commands {
		hashes = append(hashes, c.Name+"="+c.ScriptHash())
	}
	slices.Sort(hashes)
	sum := sha256.Sum256([]byte(strings.Join(hashes, "\n")))
	return sum[:]
}

type fileList []string

// add appends the path if it is that of a regular file, and new.
func (l *fileList) add(path string) {
	info, err := os.Stat(path)
	if err == nil && info.Mode().IsRegular() && !slices.Contains(*l, path) && len(*l) < maxScriptFiles {
		*l = append(*l, path)
	}
}

// addModule appends the files that Python reads for a dotted name below root.
func (l *fileList) addModule(root, name string) {
	for part := range strings.SplitSeq(name, ".") {
		root = filepath.Join(root, part)
		l.add(root + ".py")
		l.add(filepath.Join(root, "__init__.py"))
	}
}

func (c Command) scriptFiles() fileList {
	var files fileList
	executable, err := c.Find()
	if err != nil {
		return nil
	}
	if !interpreter().MatchString(filepath.Base(executable)) {
		files.add(executable)
	}
	for i, arg := range c.Args[1:] {
		if c.Args[i] == "-m" {
			files.addModule(c.Dir, arg)
			files.addModule(c.Dir, arg+".__main__")
			continue
		}
		if _, value, found := strings.Cut(arg, "="); found && strings.HasPrefix(arg, "-") {
			arg = value
		}
		if !filepath.IsAbs(arg) {
			arg = filepath.Join(c.Dir, arg)
		}
		files.add(arg)
	}
	roots := []string{c.Dir}
	for _, path := range files {
		roots = append(roots, filepath.Dir(path))
	}
	for i := 0; i < len(files); i++ { // the list grows
		if filepath.Ext(files[i]) == ".py" {
			files.addImports(files[i], roots)
		}
	}
	return files
}

// addImports errs on the side of too many files, which costs no more than a result that is computed again.
func (l *fileList) addImports(script string, roots []string) {
	text, _ := os.ReadFile(script) // one that cannot be read imports nothing
	for _, match := range importStatement().FindAllStringSubmatch(string(text), -1) {
		from, within := match[1], roots
		if dots := len(from) - len(strings.TrimLeft(from, ".")); dots > 0 {
			from, within = from[dots:], []string{filepath.Join(script, strings.Repeat("../", dots))}
		}
		for item := range strings.SplitSeq(strings.Trim(match[2], "()"), ",") {
			name, _, _ := strings.Cut(strings.TrimSpace(item), " ") // without "as"
			for _, root := range within {
				l.addModule(root, strings.Trim(from+"."+name, "."))
			}
		}
	}
}

func fileHash(path string) string {
	sum := sha256.New()
	if err := describeFile(sum, path); err != nil {
		fmt.Fprint(sum, err)
	}
	return hex.EncodeToString(sum.Sum(nil))
}

func describeFile(to io.Writer, path string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil || info.Size() > maxHashedBytes {
		_, err = fmt.Fprint(to, info.Size(), info.ModTime().UnixNano())
	} else {
		_, err = io.Copy(to, file)
	}
	file.Close()
	return err
}
