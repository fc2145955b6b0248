// Package httpsonly makes the requests that carry the library's secrets to an outside service.
package httpsonly

import (
	"errors"
	"net/http"
	"net/netip"
	"net/url"
	"time"
)

// Private reports whether nobody on the way can read what is sent to an address: it is HTTPS, or HTTP to this machine.
func Private(address *url.URL) bool {
	ip, _ := netip.ParseAddr(address.Hostname())
	return address.Scheme == "https" && address.Host != "" || address.Scheme == "http" && (ip.IsLoopback() || address.Hostname() == "localhost")
}

// Client refuses every address that is not Private, even in a redirect, and reads no more than a few megabytes of an answer.
func Client(timeout time.Duration) *http.Client {
	return &http.Client{Timeout: timeout, Transport: transport{}}
}

const largestAnswer = 8 << 20

type transport struct{}

func (transport) RoundTrip(r *http.Request) (*http.Response, error) {
	if !Private(r.URL) {
		if r.Body != nil {
			_ = r.Body.Close()
		}
		return nil, errors.New("the address is not HTTPS")
	}
	response, err := http.DefaultTransport.RoundTrip(r)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, largestAnswer)
	}
	return response, err
}
