package access

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// The files of a coordinator's own certificate authority.
const (
	// AuthorityFile is its certificate alone, for programs that cannot read an access file.
	AuthorityFile = "ca.crt"
	// authorityKeyFile holds its key and its certificate, so that one write makes both.
	authorityKeyFile = "ca.key"
)

// ownName is in every certificate that a coordinator issues itself. Peers check this name and not the address,
// so tunnels and moves need no new certificate; the authority, which signs for one coordinator, is the proof.
const ownName = "optsweep"

// Identity is a server's certificate, with what its peers need to verify it.
type Identity struct {
	certificate tls.Certificate
	name        string
	authority   string
}

// TLS returns a server's configuration.
func (i *Identity) TLS() *tls.Config {
	return &tls.Config{Certificates: []tls.Certificate{i.certificate}, MinVersion: tls.VersionTLS12}
}

// LoadIdentity reads a user's certificate chain and key from PEM files, and checks that peers will accept them.
// Unless the system trusts the chain, its last certificate is taken for the authority.
func LoadIdentity(certFile, keyFile string) (*Identity, error) {
	certificate, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("reading the certificate %s and its key %s: %w", certFile, keyFile, err)
	}
	chain, err := x509.ParseCertificates(slices.Concat(certificate.Certificate...))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", certFile, err)
	}
	leaf, last := chain[0], chain[len(chain)-1]
	i := &Identity{certificate: certificate}
	switch {
	case len(leaf.DNSNames) > 0:
		i.name = strings.Replace(leaf.DNSNames[0], "*", ownName, 1)
	case len(leaf.IPAddresses) > 0:
		i.name = leaf.IPAddresses[0].String()
	default:
		return nil, fmt.Errorf("%s: the certificate names no host; it needs a subjectAltName", certFile)
	}
	options := x509.VerifyOptions{DNSName: i.name, Intermediates: poolOf(chain[1:]...)}
	if _, err := leaf.Verify(options); err == nil {
		return i, nil
	}
	i.authority, options.Roots = string(encodeCertificate(last.Raw)), poolOf(last)
	if _, err := leaf.Verify(options); err != nil {
		return nil, fmt.Errorf("%s: no worker would accept this certificate: %w", certFile, err)
	}
	return i, nil
}

// TemporaryIdentity returns a certificate for the hosts from an authority that is then forgotten.
func TemporaryIdentity(hosts ...string) (*Identity, error) {
	authority, err := newAuthority()
	if err != nil {
		return nil, err
	}
	return issueIdentity(authority, hosts)
}

// ownIdentity returns a new certificate for the hosts from the authority in dir, which it makes if there is none.
func ownIdentity(dir string, hosts ...string) (*Identity, error) {
	path := filepath.Join(dir, authorityKeyFile)
	authority, err := tls.LoadX509KeyPair(path, path)
	if errors.Is(err, fs.ErrNotExist) {
		authority, err = saveNewAuthority(path)
	} else if err != nil {
		err = fmt.Errorf("%s: %w; delete the file to get a new one, and hand out the access files again", path, err)
	}
	if err != nil {
		return nil, err
	}
	if err := writeFile(filepath.Join(dir, AuthorityFile), 0o644, encodeCertificate(authority.Leaf.Raw)); err != nil {
		return nil, err
	}
	return issueIdentity(authority, hosts)
}

func saveNewAuthority(path string) (tls.Certificate, error) {
	authority, err := newAuthority()
	if err != nil {
		return authority, err
	}
	key, err := x509.MarshalPKCS8PrivateKey(authority.PrivateKey)
	if err != nil {
		return authority, err
	}
	text := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})
	return authority, writeFile(path, 0o600, append(text, encodeCertificate(authority.Leaf.Raw)...))
}

func newAuthority() (tls.Certificate, error) {
	return issue(nil, &x509.Certificate{
		Subject: pkix.Name{CommonName: "optsweep authority " + rand.Text()[:8]},
		IsCA:    true, MaxPathLenZero: true, KeyUsage: x509.KeyUsageCertSign,
	})
}

func issueIdentity(authority tls.Certificate, hosts []string) (*Identity, error) {
	template := &x509.Certificate{
		Subject:  pkix.Name{CommonName: ownName},
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	machine, _ := os.Hostname()
	hosts = append([]string{ownName, "localhost", Loopback, "::1", machine}, hosts...)
	for _, host := range slices.Compact(slices.Sorted(slices.Values(hosts))) {
		if ip := net.ParseIP(host); ip != nil {
			template.IPAddresses = append(template.IPAddresses, ip)
		} else if isHostName(host) {
			template.DNSNames = append(template.DNSNames, strings.TrimSuffix(host, "."))
		}
	}
	certificate, err := issue(&authority, template)
	return &Identity{certificate, ownName, string(encodeCertificate(authority.Leaf.Raw))}, err
}

// issue makes a key, and a certificate for it that signer signs, or the key itself if signer is nil.
func issue(signer *tls.Certificate, template *x509.Certificate) (tls.Certificate, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return tls.Certificate{}, err
	}
	// Neither a borrowed machine's wrong clock nor a date may end a sweep. RFC 5280 gives this end for "never".
	template.NotBefore = time.Unix(0, 0)
	template.NotAfter = time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC)
	template.BasicConstraintsValid = true
	signer = cmp.Or(signer, &tls.Certificate{Leaf: template, PrivateKey: key})
	der, err := x509.CreateCertificate(rand.Reader, template, signer.Leaf, key.Public(), signer.PrivateKey)
	if err != nil {
		return tls.Certificate{}, err
	}
	leaf, err := x509.ParseCertificate(der)
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: leaf}, err
}

func encodeCertificate(der []byte) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
}

func poolOf(certificates ...*x509.Certificate) *x509.CertPool {
	pool := x509.NewCertPool()
	for _, certificate := range certificates {
		pool.AddCert(certificate)
	}
	return pool
}
