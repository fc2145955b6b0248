package web

import (
	"embed"
	"errors"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"sync"

	"github.com/carrel-ils/carrel/cmd/internal/app"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var frameFiles embed.FS

var framePages = MustParse(frameFiles)

// Templates are the pages of one package.
type Templates struct {
	// Each is parsed when first shown, so that commands which show none start quickly.
	parts func() *template.Template
	pages map[string]func() *template.Template
}

// MustParse reads the directory "templates" of files.
func MustParse(files fs.FS) *Templates {
	parts := func() *template.Template {
		set := template.Must(template.New("").Funcs(functions).Option("missingkey=zero").ParseFS(frameFiles, "templates/*.part.html"))
		if own, _ := fs.Glob(files, "templates/*.part.html"); len(own) > 0 {
			template.Must(set.ParseFS(files, own...))
		}
		return set
	}
	t := &Templates{sync.OnceValue(parts), map[string]func() *template.Template{}}
	names, _ := fs.Glob(files, "templates/*.html") // The pattern is well formed.
	for _, name := range names {
		t.pages[strings.TrimSuffix(path.Base(name), ".html")] = sync.OnceValue(func() *template.Template { return template.Must(parts().ParseFS(files, name)) })
	}
	return t
}

// Page is the dot of a template. It has the methods of its Visit too, such as Is, Field and Today.
type Page struct {
	*Visit
	Data any
}

// With returns the page with other data, to hand to a shared template.
func (p Page) With(data any) Page { return Page{p.Visit, data} }

func execute(set func() *template.Template, name string, data any) (template.HTML, error) {
	if set == nil {
		return "", errors.New("no such template")
	}
	var out strings.Builder
	err := set().ExecuteTemplate(&out, name, data)
	return template.HTML(out.String()), err
}

func (v *Visit) page(data any) Page {
	if v.inputs == nil {
		v.inputs = map[string]int{}
	}
	return Page{v, data}
}

// Render answers with a page in the layout. Nothing is sent unless all of it can be.
func (v *Visit) Render(t *Templates, name string, data any) error {
	v.collectNotices()
	page, err := execute(t.pages[name], "layout", v.page(data))
	if err != nil {
		return fmt.Errorf("page %s: %w", name, err)
	}
	v.answered = true
	v.W.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.W.WriteHeader(v.status)
	_, _ = io.WriteString(v.W, strings.ToValidUTF8(string(page), "\uFFFD")) // A browser that has gone needs no answer.
	return nil
}

// Fragment renders a template that a *.part.html file defines, for a [Block].
func (v *Visit) Fragment(t *Templates, name string, data any) (template.HTML, error) {
	return execute(t.parts, name, v.page(data))
}

// frame is what the layout needs besides the visit.
type frame struct {
	Styles       []string
	Script, Icon string
	Notices      []Notice
	Faults       []*fault.Error
	Menu         []menuGroup
	Tabs         []menuLink
	Alerts       []app.Alert
	Blocks       template.HTML
}

// Frame is for the layout.
func (p Page) Frame() frame {
	f := frame{Styles: p.Site.styles, Script: p.Site.script, Icon: p.Site.icon, Notices: p.notices, Faults: p.faults}
	if p.MustChangePassword {
		return f
	}
	f.Menu, f.Tabs = p.menus()
	if p.Is(role.Clerk) && p.status < http.StatusInternalServerError {
		f.Blocks = p.Blocks(StaffPage, Subject{})
		var err error
		if f.Alerts, err = p.Site.App.Alerts(p.ctx); err != nil && p.ctx.Err() == nil {
			p.Site.App.LogFault(p.ctx, "alerts failed", err)
		}
	}
	return f
}
