package web

import (
	"crypto/sha256"
	"embed"
	"fmt"
	"net/http"
	"path"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/cmd/internal/logins"
	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// Site is the pages of one daemon. Add to it only before the daemon runs.
type Site struct {
	App    *app.App
	Logins *logins.Logins

	mux       *http.ServeMux
	origins   *http.CrossOriginProtection
	routes    []Route
	links     []Link
	blocks    map[Place][]Block
	slipHooks []func(*Visit, slips.Slip) error
	styles    []string
	script    string
	scanner   string
	icon      string
}

//go:embed static
var static embed.FS

// New returns a site with no pages, which answers every path of mux that nothing else takes.
func New(a *app.App, mux *http.ServeMux, l *logins.Logins) (*Site, error) {
	s := &Site{App: a, Logins: l, mux: mux, origins: http.NewCrossOriginProtection(), blocks: map[Place][]Block{}}
	for _, name := range []string{"base", "layout", "forms", "components", "library", "scanner", "print"} {
		s.styles = append(s.styles, s.Asset(static, "static/"+name+".css"))
	}
	s.script, s.scanner, s.icon = s.Asset(static, "static/site.js"), s.Asset(static, "static/scanner.js"), s.Asset(static, "static/icon.svg")
	mux.Handle("/", s.handler(Route{Role: role.Public, handle: func(*Visit) error { return NotFound() }}))
	a.Every("form keys", time.Hour, s.forgetKeys)
	// A proxy may rewrite the Host header, by which an older browser's Origin would be judged.
	if a.BaseURL != "" {
		return s, s.origins.AddTrustedOrigin(a.BaseURL)
	}
	return s, nil
}

// Add serves routes.
func (s *Site) Add(routes ...Route) {
	for _, route := range routes {
		s.routes = append(s.routes, route)
		s.mux.Handle(route.Method+" "+route.Path, s.handler(route))
	}
}

// Routes returns the table of every page, with its role.
func (s *Site) Routes() []Route { return slices.Clone(s.routes) }

var assetTypes = map[string]string{".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml", ".png": "image/png"}

// Asset serves an embedded script, stylesheet or picture to anyone, and returns its address, which changes with its content.
func (s *Site) Asset(files embed.FS, name string) string {
	content, err := files.ReadFile(name)
	if err != nil {
		panic(err)
	}
	address := fmt.Sprintf("/static/%.5x/%s", sha256.Sum256(content), path.Base(name))
	s.mux.HandleFunc("GET "+address, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", assetTypes[path.Ext(name)])
		w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
		_, _ = w.Write(content) // A browser that has gone needs no answer.
	})
	return address
}

// AddStyle puts an embedded stylesheet on every page.
func (s *Site) AddStyle(files embed.FS, name string) {
	s.styles = append(s.styles, s.Asset(files, name))
}

// ScannerScript returns the address of the script that the template "scanner" loads.
func (s *Site) ScannerScript() string { return s.scanner }

// NotFound is the fault for an address that leads nowhere.
func NotFound() error {
	return fault.New(front.RouteNotFound, "There is no page at this address.").Then("Check the link, or start from the catalogue.")
}
