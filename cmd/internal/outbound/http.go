package outbound

import (
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
)

// NewHTTPClient returns a client that follows no redirect, and waits a limited time for a whole answer.
func NewHTTPClient(timeout time.Duration) *http.Client {
	return &http.Client{
		Timeout:       timeout,
		Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, IdleConnTimeout: 30 * time.Second, ForceAttemptHTTP2: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}

// CheckURL refuses an address that would carry a request unencrypted off this machine.
// The refusal does not repeat the address, which may hold a secret.
func CheckURL(field, address string) *fault.Error {
	parsed, err := url.Parse(address)
	switch {
	case err != nil || parsed.Hostname() == "" || parsed.Scheme != "https" && parsed.Scheme != "http":
		return fault.Invalid(field, "That is not a web address.").Then("Write it in full, beginning https://.")
	case parsed.Scheme == "http" && !IsLoopback(parsed.Hostname()):
		return fault.Invalid(field, "Plain http is allowed only to this machine.").Then("Use an https:// address.")
	case parsed.User != nil:
		return fault.Invalid(field, "The address holds a user name or a password.").Then("Leave them out.")
	}
	return nil
}

// IsLoopback reports whether a host is this machine, without looking its name up.
func IsLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}

// RetryAfter returns the wait that an answer asks for, up to an hour, or zero.
func RetryAfter(answer http.Header, now time.Time) time.Duration {
	value, wait := answer.Get("Retry-After"), time.Duration(0)
	if seconds, err := strconv.ParseUint(value, 10, 31); err == nil {
		wait = time.Duration(seconds) * time.Second
	} else if until, err := http.ParseTime(value); err == nil {
		wait = until.Sub(now)
	}
	return min(max(wait, 0), time.Hour)
}

// Unreached says why a request got no answer, without repeating its address.
func Unreached(err error) string {
	if failed, ok := errors.AsType[*url.Error](err); ok && failed.Timeout() {
		return "no answer came in time"
	} else if ok {
		err = failed.Err
	}
	return Printable(err.Error())
}
