package access

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"strings"
)

// HTTPTokenFile holds the token for a coordinator's page and metrics. It gives no other right, since it ends up
// in browsers' histories.
const HTTPTokenFile = "http.token"

// Endpoint is a listening socket with the means to reach it.
type Endpoint struct {
	Listener       net.Listener
	Worker, Client Access
	// Identity is nil where there is no TLS.
	Identity *Identity
}

// Options says how to listen. The zero value means TLS on loopback, with a certificate of our own.
type Options struct {
	// Advertise, where it gives a host or a port, replaces that of the listener in the access files.
	Advertise Address
	// Identity is the user's own certificate.
	Identity  *Identity
	Plaintext bool
}

// Listen listens on the address and writes the two access files in dir. The tokens and the authority that are
// already there stay valid. An empty address means loopback. Without a port it takes the one in the files if
// that is free, and otherwise any.
func (o Options) Listen(dir, address string) (e Endpoint, err error) {
	at, err := ParseAddress(cmp.Or(address, Loopback))
	if err != nil {
		return e, err
	}
	if e.Worker, err = readOrNew(dir, Worker); err != nil {
		return e, err
	}
	if e.Client, err = readOrNew(dir, Client); err != nil {
		return e, err
	}
	last, _ := ParseAddress(cmp.Or(e.Worker.Address, e.Client.Address))
	var public Address
	e.Listener, public, err = Address{at.Host, cmp.Or(at.Port, last.Port)}.Listen()
	if err != nil && at.Port == 0 {
		e.Listener, public, err = at.Listen()
	}
	if err != nil {
		return e, err
	}
	public = Address{cmp.Or(o.Advertise.Host, public.Host), cmp.Or(o.Advertise.Port, public.Port)}
	if err := e.publish(dir, public, o); err != nil {
		return Endpoint{}, errors.Join(err, e.Listener.Close())
	}
	return e, nil
}

func readOrNew(dir string, role Role) (Access, error) {
	a, err := Read(filepath.Join(dir, role.FileName()), role)
	if errors.Is(err, fs.ErrNotExist) {
		return New(role), nil
	} else if err != nil {
		return a, fmt.Errorf("%w; delete the file to get a new one", err)
	}
	return a, nil
}

// publish chooses the endpoint's certificate and writes its access files.
func (e *Endpoint) publish(dir string, public Address, o Options) (err error) {
	var proof Identity
	if !o.Plaintext {
		if e.Identity = o.Identity; e.Identity == nil {
			if e.Identity, err = ownIdentity(dir, public.Host); err != nil {
				return err
			}
		}
		proof = *e.Identity
	}
	for _, a := range []*Access{&e.Worker, &e.Client} {
		a.Address, a.Plaintext, a.ServerName, a.Authority = public.String(), o.Plaintext, proof.name, proof.authority
		if err := a.Write(filepath.Join(dir, a.Role.FileName())); err != nil {
			return err
		}
	}
	return nil
}

// HTTPToken returns the token in dir's HTTPTokenFile, which it makes if there is none.
func HTTPToken(dir string) (string, error) {
	path := filepath.Join(dir, HTTPTokenFile)
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		text = []byte(rand.Text() + "\n")
		err = writeFile(path, 0o600, text)
	}
	token := strings.TrimSpace(string(text))
	if err == nil && !isToken(token) {
		err = fmt.Errorf("%s holds no token; delete the file to get a new one", path)
	}
	return token, err
}
