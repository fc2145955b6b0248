package front

import (
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

func peer(r *http.Request) netip.Addr {
	address, _ := netip.ParseAddrPort(r.RemoteAddr)
	return address.Addr().Unmap().WithZone("")
}

// origin walks back through the trusted proxies. What a client wrote in the header itself lies beyond them.
func origin(r *http.Request, proxies []netip.Prefix) (client netip.Addr, secure bool) {
	trusted := func(address netip.Addr) bool {
		return slices.ContainsFunc(proxies, func(p netip.Prefix) bool { return p.Contains(address) })
	}
	client = peer(r)
	scheme, _, _ := strings.Cut(r.Header.Get("X-Forwarded-Proto"), ",")
	secure = trusted(client) && strings.EqualFold(scheme, "https")
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
		before, err := netip.ParseAddr(strings.TrimSpace(hop))
		if err != nil || !trusted(client) {
			break
		}
		client = before.Unmap()
	}
	return client, secure
}
