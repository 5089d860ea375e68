// Package access says where a coordinator is and who may call it: access files, tokens, certificates,
// dialling and listening.
package access

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/optsweep/optsweep/internal/atomicfile"
)

// Role is what a token allows.
type Role string

// A worker may only take tasks and report results; a client may do everything else.
const (
	Worker Role = "worker"
	Client Role = "client"
)

// FileName is the name of the role's access file in a coordinator's directory.
func (r Role) FileName() string { return string(r) + ".access" }

const (
	formatVersion = 1
	maxFileBytes  = 1 << 16
)

// Access is the content of an access file.
type Access struct {
	Format int  `json:"format"`
	Role   Role `json:"role"`
	// Address is HOST:PORT, or unix:PATH for a private socket, which needs no TLS.
	Address string `json:"address"`
	Token   string `json:"token"`
	// Plaintext turns TLS off. A file that says nothing gets TLS.
	Plaintext bool `json:"plaintext,omitempty"`
	// ServerName is the name that the server's certificate must bear, by whatever address it is reached.
	// Empty means the host in Address.
	ServerName string `json:"server_name,omitempty"`
	// Authority is the PEM certificate that vouches for the server. Empty means the system's authorities.
	Authority string `json:"authority,omitempty"`
}

// New returns an access with a new random token, and no address yet.
func New(role Role) Access { return Access{Format: formatVersion, Role: role, Token: rand.Text()} }

// Read reads an access file, which must be for the role.
func Read(path string, role Role) (Access, error) {
	file, err := os.Open(path)
	if err != nil {
		return Access{}, fmt.Errorf("reading the access file, which `coordinator serve` writes: %w", err)
	}
	defer file.Close()
	text, err := io.ReadAll(io.LimitReader(file, maxFileBytes))
	if err != nil {
		return Access{}, fmt.Errorf("%w; give the file %s that `coordinator serve` writes", err, role.FileName())
	}
	a, err := Parse(text, role)
	if err != nil {
		return Access{}, fmt.Errorf("%s: %w", path, err)
	}
	return a, nil
}

// Parse checks the text of an access file.
func Parse(text []byte, role Role) (Access, error) {
	var a Access
	err := json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), &a)
	switch {
	case a.Format > formatVersion:
		return a, fmt.Errorf("a newer release of optsweep wrote it: it has format %d, and this release reads format %d", a.Format, formatVersion)
	case err != nil || a.Format != formatVersion:
		return a, fmt.Errorf("not an access file; give the file %s as `coordinator serve` wrote it, in UTF-8", role.FileName())
	case a.Role != role:
		return a, fmt.Errorf("this file is for the role %q; give %s", a.Role, role.FileName())
	case !isToken(a.Token):
		return a, errors.New("the token is missing, or is not printable ASCII")
	case strings.HasPrefix(a.Address, unixPrefix):
		return a, nil
	}
	if at, err := ParseAddress(a.Address); err != nil || at.Host == "" || at.Port == 0 {
		return a, fmt.Errorf("address %q: want HOST:PORT, such as 127.0.0.1:7070", a.Address)
	}
	_, err = a.clientTLS()
	return a, err
}

func isToken(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' })
}

// Text returns a as one line of JSON.
func (a Access) Text() []byte {
	text, _ := json.Marshal(a) // these types cannot fail
	return append(text, '\n')
}

// Write saves a in a file that only its owner can read.
func (a Access) Write(path string) error { return writeFile(path, 0o600, a.Text()) }

func writeFile(path string, mode os.FileMode, content []byte) error {
	return atomicfile.Write(path, mode, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}
