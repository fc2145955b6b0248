package signin

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/hex"
	"net"
	"net/url"
	"strings"

	ldap "github.com/go-ldap/ldap/v3"

	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/text"
)

// directory is an encrypted connection, bound as Carrel's own account.
type directory struct {
	*ldap.Conn
	config LDAPConfig
	cancel context.CancelFunc
}

// openDirectory sends nothing secret before TLS is up. The connection ends with ctx or the timeout, whatever it is waiting for.
func (s *Service) openDirectory(ctx context.Context) (d directory, err error) {
	d.config = s.config.LDAP
	address, _ := url.Parse(d.config.URL) // New has checked it.
	secure, port := address.Scheme == "ldaps", ldap.DefaultLdapPort
	if secure {
		port = ldap.DefaultLdapsPort
	}
	ctx, d.cancel = context.WithTimeout(ctx, s.config.Timeout)
	socket, err := new(net.Dialer).DialContext(ctx, "tcp", net.JoinHostPort(address.Hostname(), cmp.Or(address.Port(), port)))
	if err != nil {
		d.cancel()
		return d, err
	}
	context.AfterFunc(ctx, func() { _ = socket.Close() })
	encryption := &tls.Config{ServerName: address.Hostname(), RootCAs: s.roots, MinVersion: tls.VersionTLS12}
	stream := socket
	if secure {
		encrypted := tls.Client(socket, encryption)
		if stream, err = encrypted, encrypted.HandshakeContext(ctx); err != nil {
			d.cancel()
			return d, err
		}
	}
	d.Conn = ldap.NewConn(stream, secure)
	d.SetTimeout(s.config.Timeout)
	if d.Start(); !secure {
		err = d.StartTLS(encryption)
	}
	if err == nil && d.config.BindDN != "" {
		err = d.Bind(d.config.BindDN, d.config.BindPassword)
	}
	if err != nil {
		d.close()
	}
	return d, err
}

func (d directory) close() {
	_ = d.Close()
	d.cancel()
}

// search returns no more than most entries, where 0 is no limit.
func (d directory) search(filter string, most int, attributes ...string) ([]*ldap.Entry, error) {
	found, err := d.Search(ldap.NewSearchRequest(d.config.Base, ldap.ScopeWholeSubtree, ldap.NeverDerefAliases, most, 0, false, filter, attributes, nil))
	if err != nil && (most == 0 || found == nil || len(found.Entries) < most) {
		return nil, err
	}
	return found.Entries, nil
}

// find returns nil unless exactly one person has the login.
func (d directory) find(login string) (*ldap.Entry, error) {
	const longestLogin = 256
	if len(login) > longestLogin || text.Check("login", login) != nil {
		return nil, nil
	}
	attributes := append([]string{"entryUUID", "objectGUID", "uid", "cn", "givenName", "sn", "mail", "telephoneNumber", "department", "ou"}, d.config.GroupAttributes...)
	if d.config.CardAttribute != "" {
		attributes = append(attributes, d.config.CardAttribute)
	}
	found, err := d.search(strings.ReplaceAll(d.config.Filter, "{login}", ldap.EscapeFilter(login)), 2, attributes...)
	if err != nil || len(found) != 1 {
		return nil, err
	}
	return found[0], nil
}

// noAttributes asks for entries' names alone.
const noAttributes = "1.1"

func (d directory) describe(person *ldap.Entry) (identity, error) {
	value := func(name string) string { return strings.TrimSpace(person.GetEqualFoldAttributeValue(name)) }
	who := identity{
		// An entry's id outlasts a change of name, and is not handed on with a login.
		provider: ldapProvider, subject: cmp.Or(value("entryUUID"), hex.EncodeToString(person.GetEqualFoldRawAttributeValue("objectGUID")), strings.ToLower(person.DN)),
		claimedEmail: value("mail"), nickname: cmp.Or(value("cn"), value("uid")), card: value(d.config.CardAttribute),
		details: members.Details{FirstName: value("givenName"), LastName: value("sn"), Phone: value("telephoneNumber"), Department: cmp.Or(value("department"), value("ou"))},
	}
	for _, name := range d.config.GroupAttributes {
		who.groups = append(who.groups, person.GetEqualFoldAttributeValues(name)...)
	}
	if d.config.GroupFilter != "" {
		groups, err := d.search(strings.NewReplacer("{dn}", ldap.EscapeFilter(person.DN), "{uid}", ldap.EscapeFilter(value("uid"))).Replace(d.config.GroupFilter), 0, noAttributes)
		if err != nil {
			return who, err
		}
		for _, group := range groups {
			who.groups = append(who.groups, group.DN)
		}
	}
	if !d.config.VerifiedEmail || who.claimedEmail == "" {
		return who, nil
	}
	holders, err := d.search("(mail="+ldap.EscapeFilter(who.claimedEmail)+")", 2, noAttributes)
	if len(holders) == 1 {
		who.details.Email = who.claimedEmail
	}
	return who, err
}
