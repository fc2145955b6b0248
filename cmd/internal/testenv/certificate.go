package testenv

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
)

// Certificate is one for 127.0.0.1, as PEM files and as the two ends of a connection need it.
type Certificate struct {
	File, KeyFile  string
	Server, Client *tls.Config
}

// Loopback borrows the certificate that httptest has. Its files last until the test ends.
func Loopback(t testing.TB) Certificate {
	t.Helper()
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	if err != nil {
		t.Fatal(err)
	}
	write := func(kind string, content []byte) string {
		path := filepath.Join(t.TempDir(), "loopback.pem")
		if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: content}), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	roots := x509.NewCertPool()
	roots.AddCert(lender.Certificate())
	return Certificate{
		File: write("CERTIFICATE", lender.Certificate().Raw), KeyFile: write("PRIVATE KEY", key),
		Server: &tls.Config{Certificates: lender.TLS.Certificates}, Client: &tls.Config{RootCAs: roots},
	}
}
