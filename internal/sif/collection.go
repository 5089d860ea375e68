package sif

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/internal/sif/internal/decode"
	"github.com/optsweep/optsweep/kernels/problem"
)

const (
	// FolderVariable is the environment variable that names the collection's folder, as it does for CUTEst itself.
	FolderVariable = "MASTSIF"
	// SetName is the collection's name in a sweep file.
	SetName = "cutest"
	// Prefix marks a name as the collection's, where it could be the catalogue's.
	Prefix = SetName + ":"
)

const whereToGet = "get it with \"git clone https://github.com/ralna/SIF\", and set " + FolderVariable +
	" or the key sif_dir to that folder"

// Collection is a folder of SIF files, each known by its name without the ending.
type Collection struct {
	Folder string
	// Names is in rising order.
	Names []string

	files map[string]string // by name
}

// OpenCollection lists a folder, or if that is empty the one that MASTSIF names.
func OpenCollection(folder string) (*Collection, error) {
	if folder == "" {
		folder = os.Getenv(FolderVariable)
	}
	if folder == "" {
		return nil, errors.New("the CUTEst collection is not part of optsweep, and " + FolderVariable + " is not set: " + whereToGet)
	}
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, fmt.Errorf("cannot list the CUTEst collection (%w): %s", err, whereToGet)
	}
	c := &Collection{Folder: folder, files: map[string]string{}}
	for _, entry := range entries {
		if name := NameOf(entry.Name()); IsFileName(entry.Name()) && !entry.IsDir() && c.files[name] == "" && !strings.HasPrefix(name, ".") {
			c.Names, c.files[name] = append(c.Names, name), entry.Name()
		}
	}
	if len(c.Names) == 0 {
		return nil, fmt.Errorf("%s has no files that end in .SIF, so it is not the CUTEst collection: %s", folder, whereToGet)
	}
	slices.Sort(c.Names)
	return c, nil
}

// IsFileName reports whether a path ends in .SIF, in any case.
func IsFileName(path string) bool { return strings.EqualFold(filepath.Ext(path), ".sif") }

// NameOf returns the name of the problem in a file: the file's own, without its ending.
func NameOf(path string) string {
	name := filepath.Base(path)
	if IsFileName(name) {
		return strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

// Path returns the file of a problem. The name's case and an ending .SIF do not count.
func (c *Collection) Path(name string) (string, error) {
	if IsFileName(name) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	if c.files[name] != "" {
		return filepath.Join(c.Folder, c.files[name]), nil
	}
	if at := slices.IndexFunc(c.Names, func(other string) bool { return strings.EqualFold(name, other) }); at >= 0 {
		return c.Path(c.Names[at])
	}
	return "", fmt.Errorf("%s has no problem called %q%s", c.Folder, name, naming.Hint(strings.ToUpper(name), c.Names))
}

// Remove leaves a problem out of the collection.
func (c *Collection) Remove(name string) error {
	path, err := c.Path(name)
	if err == nil {
		c.Names = slices.DeleteFunc(c.Names, func(other string) bool { return other == NameOf(path) })
	}
	return err
}

// Member is a file of a collection.
type Member struct {
	Name, Class string
	// Values holds those that were given for the parameters that the file has.
	Values map[string]float64
	// File is nil if the file cannot be read, and then Err says why.
	File *File
	Err  error
}

// Definition returns the member's problem, which is Unreadable if the file is.
func (m Member) Definition() *problem.Definition {
	if m.File != nil {
		return m.File.Definition(m.Name)
	}
	d := Unreadable(strings.ToValidUTF8(m.Err.Error(), "?")).Definition()
	d.Name, d.Family, d.Parameters = m.Name, Family(m.Name), m.Values // which tell the rows of an axis apart
	return d
}

// Select reads the files side by side, and returns those that the selection takes. Each gets those of the values
// that it has parameters for. A value that no file of the right kind can use is a *ParameterError.
func (c *Collection) Select(cache Cache, s Selection, values map[string]float64) ([]Member, error) {
	const mostReaders = 8 // a large file takes much memory while it is read
	members := make([]Member, len(c.Names))
	var readers sync.WaitGroup
	turns := make(chan struct{}, min(runtime.GOMAXPROCS(0), mostReaders))
	for k, name := range c.Names {
		turns <- struct{}{}
		readers.Go(func() {
			members[k] = c.member(cache, name, s, values)
			<-turns
		})
	}
	readers.Wait()
	for _, name := range slices.Sorted(maps.Keys(values)) {
		uses := func(m Member) bool { _, has := m.Values[name]; return has }
		if !slices.ContainsFunc(members, uses) {
			return nil, &ParameterError{name, fmt.Sprintf("none of these problems has a parameter %q", name)}
		}
	}
	return slices.DeleteFunc(members, func(m Member) bool { return !s.Takes(m) }), nil
}

func (c *Collection) member(cache Cache, name string, s Selection, values map[string]float64) Member {
	m := Member{Name: name}
	text, err := readText(filepath.Join(c.Folder, c.files[name]))
	if err != nil {
		m.Err = err
		return m
	}
	// The message has no folder, so that it is the same wherever the collection is.
	m.File, m.Err = cache.Read(c.files[name], text, nil)
	if m.Err != nil {
		header, _ := decode.ReadHeader(string(text))
		m.Class = header.Class
		return m
	}
	m.Class = m.File.Class
	if !s.takesAny(m.File.Source.Kind()) {
		return m
	}
	m.Values = maps.Clone(values)
	maps.DeleteFunc(m.Values, func(name string, _ float64) bool {
		return !slices.ContainsFunc(m.File.Parameters, func(p Parameter) bool { return p.Name == name })
	})
	if len(m.Values) > 0 {
		m.File, m.Err = cache.Read(c.files[name], text, m.Values)
	}
	return m
}
