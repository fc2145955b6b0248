package signin_test

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	ldap "github.com/go-ldap/ldap/v3"

	"github.com/carrel-ils/carrel/cmd/internal/testenv"
)

const base = "dc=example,dc=org"

// slapdConfig lets a name with an empty password bind anonymously, as Active Directory does.
const slapdConfig = `include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
modulepath /usr/lib/ldap
moduleload back_mdb
moduleload memberof
allow bind_anon_dn
TLSCertificateFile {dir}/cert.pem
TLSCertificateKeyFile {dir}/key.pem
security tls=1
database mdb
dbnosync
directory {dir}
suffix ` + base + `
rootdn cn=carrel,` + base + `
rootpw search
overlay memberof
`

// slapd is OpenLDAP's server, with an empty directory.
type slapd struct {
	startTLS, tls, certificate string
	*ldap.Conn
}

// writeCertificate borrows the one that httptest has for loopback.
func writeCertificate(t *testing.T, dir string) *x509.CertPool {
	lender := httptest.NewTLSServer(nil)
	defer lender.Close()
	key := must(x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey))
	for name, block := range map[string]*pem.Block{"cert.pem": {Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}, "key.pem": {Type: "PRIVATE KEY", Bytes: key}} {
		if err := os.WriteFile(filepath.Join(dir, name), pem.EncodeToMemory(block), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	pool := x509.NewCertPool()
	pool.AddCert(lender.Certificate())
	return pool
}

func freeAddress() string {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().String()
}

func startSlapd(t *testing.T) slapd {
	program, dir := testenv.Program(t, "slapd"), t.TempDir()
	roots, config := writeCertificate(t, dir), filepath.Join(dir, "slapd.conf")
	if err := os.WriteFile(config, []byte(strings.ReplaceAll(slapdConfig, "{dir}", dir)), 0o600); err != nil {
		t.Fatal(err)
	}
	var said []byte
	// Another test can take a port between its being found and slapd's taking it.
	for range 3 {
		s := slapd{startTLS: "ldap://" + freeAddress(), tls: "ldaps://" + freeAddress(), certificate: filepath.Join(dir, "cert.pem")}
		server := exec.CommandContext(t.Context(), program, "-f", config, "-h", s.startTLS+" "+s.tls, "-d", "none")
		log := must(server.StderrPipe())
		if err := server.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = server.Wait() })
		for lines := bufio.NewScanner(log); lines.Scan(); said = append(said, lines.Text()+"\n"...) {
			if strings.Contains(lines.Text(), "slapd starting") {
				go func() { _, _ = io.Copy(io.Discard, log) }()
				s.connect(t, roots)
				return s
			}
		}
	}
	t.Fatalf("slapd did not start: %s", said)
	return slapd{}
}

// connect waits out the moment between slapd's announcement and its listening.
func (s *slapd) connect(t *testing.T, roots *x509.CertPool) {
	err := errors.New("not tried")
	for deadline := time.Now().Add(time.Minute); err != nil && time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		s.Conn, err = ldap.DialURL(s.tls, ldap.DialWithTLSConfig(&tls.Config{RootCAs: roots}))
	}
	if err == nil {
		t.Cleanup(func() { _ = s.Close() })
		err = s.Bind("cn=carrel,"+base, "search")
	}
	if err != nil {
		t.Fatal(err)
	}
}

// put adds an entry under the base. attributes are names and values in turn.
func (s slapd) put(t *testing.T, name, class string, attributes ...string) {
	request := ldap.NewAddRequest(strings.TrimPrefix(name+","+base, ","), nil)
	request.Attribute("objectClass", strings.Fields(class))
	for pair := range slices.Chunk(attributes, 2) {
		request.Attribute(pair[0], pair[1:])
	}
	if err := s.Add(request); err != nil {
		t.Fatal(err)
	}
}
