package sif

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/optsweep/optsweep/internal/naming"
)

// FolderVariable is the environment variable that names the collection's folder, as it does for CUTEst itself.
const FolderVariable = "MASTSIF"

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

// Member is a file of a collection, at its default size.
type Member struct {
	Name, Path string
	// File is nil if the file cannot be read, and then Err says why.
	File *File
	Err  error
}

// Members reads every file, through the cache and on all processors.
func (c *Collection) Members(cache Cache) []Member {
	members := make([]Member, len(c.Names))
	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	for k, name := range c.Names {
		readers.Go(func() error {
			m := Member{Name: name, Path: filepath.Join(c.Folder, c.files[name])}
			m.File, m.Err = cache.ReadFile(m.Path, nil)
			members[k] = m
			return nil
		})
	}
	readers.Wait() //nolint:errcheck // each member has its own error
	return members
}
