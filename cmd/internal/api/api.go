// Package api is the JSON API. It only translates: each route is one call, with
// its request read from the path, the query and the body by the fields' JSON names.
package api

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/settings"
	"github.com/carrel-ils/carrel/cmd/internal/tokens"
	"github.com/carrel-ils/carrel/policy/audit"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// Prefix begins the path of every route.
const Prefix = "/api/v1"

// API serves its routes on the daemon's mux.
type API struct {
	app    *app.App
	mux    *http.ServeMux
	routes []Route
}

// New adds the SDK's routes and the OpenAPI document to mux.
func New(a *app.App, mux *http.ServeMux) *API {
	api := &API{app: a, mux: mux}
	api.Add(slices.Concat(catalogRoutes(a.Library), lendingRoutes(a.Library), memberRoutes(a), moneyRoutes(a.Library),
		reportRoutes(a.Library), policyRoutes(a.Library), daemonRoutes(a))...)
	api.Add(Raw("Daemon", "OpenAPI", "GET /openapi.json", role.Public, "This document", api.serveDocument()))
	for _, method := range methods {
		mux.HandleFunc(method+" /api/", api.serveNoRoute)
	}
	return api
}

var methods = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}

// Add adds routes. Call it before the daemon runs.
func (a *API) Add(routes ...Route) {
	for _, route := range routes {
		a.routes = append(a.routes, route)
		a.mux.Handle(route.Method+" "+Prefix+route.Path, a.handler(route))
	}
}

// Routes returns the table of every route with its role.
func (a *API) Routes() []Route { return slices.Clone(a.routes) }

// Guard serves next only to a token with the role.
func (a *API) Guard(least role.Role, next http.Handler) http.Handler {
	return a.handler(Raw("", "", "", least, "", func(w http.ResponseWriter, r *http.Request) error {
		next.ServeHTTP(w, r)
		return nil
	}))
}

func (a *API) handler(route Route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		actor, err := a.admit(r, route)
		if err == nil {
			ctx := circulation.WithKey(audit.WithActor(r.Context(), actor), r.Header.Get(keyHeader))
			err = route.serve(a, route, w, r.WithContext(ctx))
		}
		if err != nil {
			a.writeProblem(w, r, err)
		}
	})
}

func (a *API) admit(r *http.Request, route Route) (actor audit.Actor, err error) {
	actor = audit.Actor{Name: "public", Role: role.Public}
	header := r.Header.Get("Authorization")
	if scheme, secret, _ := strings.Cut(header, " "); strings.EqualFold(scheme, "Bearer") {
		actor, err = tokens.Authenticate(r.Context(), a.app, strings.TrimSpace(secret))
	}
	if !actor.Role.Includes(role.Clerk) {
		err = cmp.Or(front.Throttle(r), err)
	}
	least := route.Role
	if err == nil && route.Group == catalogGroup && least == role.Public && actor.Role == role.Public {
		var library settings.LibraryDetails
		if library, err = settings.Library.Get(r.Context(), a.app.DB.Queries); library.CatalogueNeedsLogin {
			least = role.Member
		}
	}
	switch {
	case err != nil || actor.Role.Includes(least):
		return actor, err
	case actor.Role == role.Public:
		return actor, fault.New(fault.Unauthenticated, "This needs a token.").Then("Make one with carrel token create, and send it as Authorization: Bearer TOKEN.")
	}
	return actor, fault.New(fault.Forbidden, "This needs the role %s, and the token has %s.", least, actor.Role).Then("Use a token with that role.")
}

func (a *API) serveNoRoute(w http.ResponseWriter, r *http.Request) {
	allowed := slices.DeleteFunc(slices.Clone(methods), func(method string) bool {
		_, pattern := a.mux.Handler(&http.Request{Method: method, URL: r.URL, Host: r.Host})
		return !strings.Contains(pattern, Prefix)
	})
	refusal := fault.New(front.RouteNotFound, "The API has no such route.").Then("The routes are listed at %s/openapi.json.", Prefix)
	if len(allowed) > 0 {
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		refusal = fault.New(front.MethodNotAllowed, "This route does not take %s.", r.Method).Then("Use %s.", strings.Join(allowed, " or "))
	}
	a.writeProblem(w, r, refusal)
}
