package web

import (
	"net/http"

	"github.com/carrel-ils/carrel/policy/role"
)

// Handler answers a visit, or returns the fault to show.
type Handler func(*Visit) error

// Route is a page or the action of a form.
type Route struct {
	// Method and Path are as in a pattern of http.ServeMux.
	Method, Path string
	// Role is the least that may use the route.
	Role role.Role

	handle, again           Handler
	upload                  int64
	slow, entrance, passive bool
}

// Get returns a route that changes nothing.
func Get(path string, least role.Role, handle Handler) Route {
	return Route{Method: http.MethodGet, Path: path, Role: least, handle: handle}
}

// Post returns a route for a form.
func Post(path string, least role.Role, handle Handler) Route {
	return Route{Method: http.MethodPost, Path: path, Role: least, handle: handle}
}

// Or names the page that is shown, with the fault and what was typed, when the route's handler is refused.
func (r Route) Or(show Handler) Route {
	r.again = show
	return r
}

// Upload accepts a multipart form of up to so many bytes, once the role is checked, and is Slow.
// Read its files with R.FormFile. Large ones wait on disk until the handler returns.
func (r Route) Upload(largest int64) Route {
	r.upload, r.slow = largest, true
	return r
}

// Slow lifts the server's deadlines, for a long job, a download or a stream.
func (r Route) Slow() Route {
	r.slow = true
	return r
}

// Passive marks a route that a page calls by itself, which must not keep an unattended session alive.
func (r Route) Passive() Route {
	r.passive = true
	return r
}

// Entrance keeps a route open to someone who has yet to change their first password.
func (r Route) Entrance() Route {
	r.entrance = true
	return r
}
