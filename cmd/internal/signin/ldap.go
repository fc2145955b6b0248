package signin

import (
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strings"

	ldap "github.com/go-ldap/ldap/v3"

	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/policy/fault"
)

// LDAPConfig holds the flags of LDAP.
type LDAPConfig struct {
	URL             string   `placeholder:"URL" help:"The directory: ldaps://HOST, or ldap://HOST for StartTLS. It turns that login on."`
	CA              string   `placeholder:"FILE" help:"PEM certificates to trust for the directory, in place of the machine's."`
	BindDN          string   `placeholder:"DN" help:"The account with which Carrel searches. Without it, the search is anonymous."`
	BindPassword    string   `placeholder:"PASSWORD" help:"Its password."`
	Base            string   `placeholder:"DN" help:"Where to search for people and groups."`
	Filter          string   `default:"(uid={login})" help:"Finds the person who typed {login}."`
	GroupAttributes []string `default:"memberOf" placeholder:"NAME" help:"The person's attributes whose values count as groups (${default})."`
	GroupFilter     string   `placeholder:"FILTER" help:"Finds more groups, from the person's {dn} or {uid}, such as (member={dn})."`
	CardAttribute   string   `placeholder:"NAME" help:"An attribute that holds the library card's number, and that people cannot change."`
	VerifiedEmail   bool     `help:"Trust the mail attribute, because people cannot change it."`
}

func (c LDAPConfig) validate() *fault.Error {
	address, err := url.Parse(c.URL)
	switch {
	case c.URL+c.Base+c.BindDN == "":
	case err != nil || address.Scheme != "ldap" && address.Scheme != "ldaps" || address.Hostname() == "" || address.User != nil:
		return fault.Invalid("ldap_url", "The directory's address is missing or wrong.").Then("Give --ldap-url one such as ldaps://ldap.example.org.")
	case !isDN(c.Base):
		return fault.Invalid("ldap_base", "%q is not a place in a directory.", c.Base).Then("Give --ldap-base one such as dc=example,dc=org.")
	case (c.BindDN == "") != (c.BindPassword == ""):
		return fault.Invalid("ldap_bind_dn", "The account for searching is incomplete.").Then("Give both --ldap-bind-dn and --ldap-bind-password, or neither.")
	case !isFilter(c.Filter, "{login}"):
		return fault.Invalid("ldap_filter", "%q is not a filter that holds {login}.", c.Filter).Then("Give --ldap-filter one such as (uid={login}).")
	case c.GroupFilter != "" && !isFilter(c.GroupFilter, "{dn}", "{uid}"):
		return fault.Invalid("ldap_group_filter", "%q is not a filter that holds {dn} or {uid}.", c.GroupFilter).Then("Give --ldap-group-filter one such as (member={dn}).")
	}
	return nil
}

func isDN(name string) bool {
	dn, err := ldap.ParseDN(name)
	return err == nil && len(dn.RDNs) > 0
}

func isFilter(filter string, blanks ...string) bool {
	_, err := ldap.CompileFilter(filter)
	return err == nil && slices.ContainsFunc(blanks, func(blank string) bool { return strings.Contains(filter, blank) })
}

func (c LDAPConfig) authorities() (*x509.CertPool, error) {
	if c.CA == "" {
		return nil, nil
	}
	pool := x509.NewCertPool()
	if certificates, err := os.ReadFile(c.CA); err != nil || !pool.AppendCertsFromPEM(certificates) {
		return nil, fault.Invalid("ldap_ca", "No certificate can be read from %s.", c.CA).Then("Give --ldap-ca a PEM file.").Because(err)
	}
	return pool, nil
}

// CheckLDAP is a logins.Directory.
func (s *Service) CheckLDAP(ctx context.Context, name, password string) (logins.Proof, error) {
	// A directory takes an empty password for an anonymous visit, and answers that all is well. Some stop reading at a NUL.
	if password == "" || strings.ContainsRune(password, 0) {
		return logins.Proof{}, nil
	}
	d, err := s.openDirectory(ctx)
	if err != nil {
		return logins.Proof{}, unavailable(err)
	}
	defer d.close()
	person, err := d.find(name)
	if err != nil {
		return logins.Proof{}, unavailable(withoutNames(err))
	}
	if person == nil {
		return logins.Proof{}, nil
	}
	// This comes first, because the person may be allowed to read less than Carrel's own account.
	who, err := d.describe(person)
	if err == nil {
		err = d.Bind(person.DN, password)
	}
	switch {
	case ldap.IsErrorAnyOf(err, ldap.LDAPResultInvalidCredentials, ldap.LDAPResultInappropriateAuthentication, ldap.LDAPResultConstraintViolation, ldap.LDAPResultUnwillingToPerform):
		return logins.Proof{}, nil
	case err != nil:
		return logins.Proof{}, unavailable(withoutNames(err))
	}
	return s.admit(ctx, who)
}

// withoutNames keeps a directory's own words, which can name the person, out of the log.
func withoutNames(err error) error {
	if answer, answered := errors.AsType[*ldap.Error](err); answered {
		return fmt.Errorf("LDAP result %d: %s", answer.ResultCode, ldap.LDAPResultCodeMap[answer.ResultCode])
	}
	return err
}
