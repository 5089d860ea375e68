package sif

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/optsweep/optsweep/internal/canon"
)

// cacheFormat is part of every key. Raise it when Read would say something else of the same text.
const cacheFormat = 1

// Cache is a folder that keeps what Read found, under a hash of the text and the values. It only saves time: an
// entry that is missing, damaged or cannot be written is passed over. The empty Cache keeps nothing.
type Cache string

// UserCache returns the cache in the user's folder for caches, if there is one.
func UserCache() Cache {
	folder, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return Cache(filepath.Join(folder, "optsweep", "sif"))
}

// ReadFile is the function of that name, through the cache. Its errors give the file's name without the folder.
func (c Cache) ReadFile(path string, values map[string]float64) (*File, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	if c == "" {
		return Read(filepath.Base(path), text, values)
	}
	h := canon.New("sif cache").Int(cacheFormat).Hash(sha256.Sum256(text))
	for _, name := range slices.Sorted(maps.Keys(values)) {
		h.Text(name).Float(values[name])
	}
	key := h.Sum()
	entry := filepath.Join(string(c), hex.EncodeToString(key[:]))
	if f := loadEntry(entry); f != nil {
		return f, nil
	}
	f, err := Read(filepath.Base(path), text, values)
	if err == nil {
		_ = saveEntry(entry, f)
	}
	return f, err
}

// An entry is the SHA-256 of the rest, and then the File as JSON.
func loadEntry(path string) *File {
	entry, err := os.ReadFile(path)
	if err != nil || len(entry) < sha256.Size {
		return nil
	}
	sum, body := entry[:sha256.Size], entry[sha256.Size:]
	var f File
	if want := sha256.Sum256(body); !bytes.Equal(sum, want[:]) || json.Unmarshal(body, &f) != nil || f.Source == nil {
		return nil
	}
	return &f
}

// saveEntry writes in place. Two writers write the same bytes, and a reader's checksum rejects a part of them.
func saveEntry(path string, f *File) error {
	body, err := json.Marshal(f)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	sum := sha256.Sum256(body)
	return os.WriteFile(path, append(sum[:], body...), 0o600)
}
