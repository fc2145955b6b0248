package signin

import (
	"net/http"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/outbound"
)

const largestAnswer = 1 << 20

// careful guards the addresses that a provider's own document names: it refuses any without TLS, and bounds each answer.
type careful struct{ http.RoundTripper }

func newOIDCClient(timeout time.Duration) *http.Client {
	client := outbound.NewHTTPClient(timeout)
	client.Transport = careful{client.Transport}
	return client
}

func (c careful) RoundTrip(r *http.Request) (*http.Response, error) {
	if bad := outbound.CheckURL("oidc_issuer", r.URL.String()); bad != nil {
		if r.Body != nil {
			_ = r.Body.Close()
		}
		return nil, bad
	}
	response, err := c.RoundTripper.RoundTrip(r)
	if err == nil {
		response.Body = http.MaxBytesReader(nil, response.Body, largestAnswer)
	}
	return response, err
}
