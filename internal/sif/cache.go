package sif

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/internal/sif/internal/decode"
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

// ReadFile is the function of that name, through the cache.
func (c Cache) ReadFile(path string, values map[string]float64) (*File, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	return c.Read(path, text, values)
}

// Read is the function of that name, through the cache.
func (c Cache) Read(name string, text []byte, values map[string]float64) (*File, error) {
	if c == "" {
		return Read(name, text, values)
	}
	h := canon.New("sif cache").Int(cacheFormat).Hash(sha256.Sum256(text))
	for _, parameter := range slices.Sorted(maps.Keys(values)) {
		h.Text(parameter).Float(values[parameter])
	}
	key := h.Sum()
	path := filepath.Join(string(c), hex.EncodeToString(key[:]))
	switch e := loadEntry(path); {
	case e.Mistake != nil:
		return nil, located(name, e.Mistake)
	case e.File != nil && e.File.Source != nil:
		return e.File, nil
	}
	f, err := read(text, values)
	mistake, _ := errors.AsType[*decode.Error](err)
	if err == nil || mistake != nil {
		_ = saveEntry(path, entry{f, mistake})
	}
	return f, located(name, err)
}

// entry is what came of reading. On disk it is JSON, after the SHA-256 of that.
type entry struct {
	File    *File
	Mistake *decode.Error
}

func loadEntry(path string) (e entry) {
	stored, err := os.ReadFile(path)
	if err != nil || len(stored) < sha256.Size {
		return entry{}
	}
	sum, body := stored[:sha256.Size], stored[sha256.Size:]
	if want := sha256.Sum256(body); !bytes.Equal(sum, want[:]) || json.Unmarshal(body, &e) != nil {
		return entry{}
	}
	return e
}

// saveEntry writes in place. Two writers write the same bytes, and a reader's checksum rejects a part of them.
func saveEntry(path string, e entry) error {
	body, err := json.Marshal(e)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	sum := sha256.Sum256(body)
	return os.WriteFile(path, append(sum[:], body...), 0o600)
}
