package front

import (
	"net/http"
	"net/netip"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/carrel-ils/carrel/policy/fault"
)

const (
	// burstSeconds lets a class that opens the catalogue together through at once.
	burstSeconds  = 20
	mostAddresses = 20000
)

type throttle struct {
	rate    int
	now     func() time.Time
	mutex   sync.Mutex
	clients map[netip.Prefix]*rate.Limiter
}

func newThrottle(perSecond int, now func() time.Time) *throttle {
	return &throttle{rate: perSecond, now: now, clients: map[netip.Prefix]*rate.Limiter{}}
}

// Throttle counts a request that is not staff's, and refuses it if its address has made too many.
// Loopback is never refused: it is the library's own machine, or a proxy that speaks for everyone.
func Throttle(r *http.Request) error {
	v := visitOf(r.Context())
	if v.throttle == nil || v.throttle.rate == 0 || v.client.IsLoopback() || v.throttle.allow(v.client) {
		return nil
	}
	return fault.New(fault.TooManyAttempts, "Too many requests have come from this address.").Then("Wait a few seconds, and try again.")
}

func (t *throttle) allow(client netip.Addr) bool {
	// One IPv6 subscriber has a whole /64.
	network, _ := client.Prefix(min(client.BitLen(), 64))
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.clients[network] == nil {
		if len(t.clients) == mostAddresses {
			clear(t.clients)
		}
		t.clients[network] = rate.NewLimiter(rate.Limit(t.rate), t.rate*burstSeconds)
	}
	return t.clients[network].AllowN(t.now(), 1)
}
