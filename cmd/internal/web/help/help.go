// Package help shows the manuals inside the application.
package help

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"strings"
	"sync"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	gmtext "github.com/yuin/goldmark/text"

	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/docs"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

var manuals = []string{"member", "clerk", "librarian", "policy"}

// Add serves the pages.
func Add(site *web.Site) {
	pictures := map[string]string{}
	names, _ := fs.Glob(docs.Manuals, "images/*.png") // The pattern is well formed.
	for _, name := range names {
		pictures[name] = site.Asset(docs.Manuals, name)
	}
	site.Add(web.Get("/help", role.Public, chooseManual))
	for _, name := range manuals {
		render := sync.OnceValues(func() (manual, error) { return read(name, pictures) })
		site.Add(web.Get("/help/"+name, role.Public, func(v *web.Visit) error {
			page, err := render()
			if err != nil {
				return err
			}
			return v.Render(pages, "manual", page)
		}))
	}
}

func chooseManual(v *web.Visit) error {
	switch {
	case v.Is(role.Librarian):
		return v.Redirect("/help/librarian")
	case v.Is(role.Clerk):
		return v.Redirect("/help/clerk")
	}
	return v.Redirect("/help/member")
}

type manual struct {
	Name, Title string
	Body        template.HTML
	// Sections gives each heading under its id.
	Sections []web.Option
}

func read(name string, pictures map[string]string) (manual, error) {
	source, err := docs.Manuals.ReadFile(name + ".md")
	if err != nil {
		return manual{}, err
	}
	title, source, _ := bytes.Cut(source, []byte("\n"))
	m := manual{Name: name, Title: strings.Trim(string(title), "# \r")}
	markdown := goldmark.New(
		goldmark.WithExtensions(extension.NewTable(extension.WithTableCellAlignMethod(extension.TableCellAlignNone))),
		goldmark.WithParserOptions(parser.WithAutoHeadingID()),
	)
	tree := markdown.Parser().Parse(gmtext.NewReader(source))
	var outside []*ast.Link
	err = ast.Walk(tree, func(node ast.Node, entering bool) (ast.WalkStatus, error) {
		if !entering {
			return ast.WalkContinue, nil
		}
		switch n := node.(type) {
		case *ast.Image:
			n.Destination = []byte(pictures[string(n.Destination)])
		case *ast.Link:
			if n.Destination = []byte(addressOf(string(n.Destination))); len(n.Destination) == 0 {
				outside = append(outside, n)
			}
		case *ast.Heading:
			if id, _ := n.AttributeString("id"); n.Level == 2 {
				m.Sections = append(m.Sections, web.Option{Value: fmt.Sprintf("%s", id), Label: string(n.Lines().Value(source))})
			}
		}
		return ast.WalkContinue, nil
	})
	for _, link := range outside {
		unlink(link)
	}
	var body strings.Builder
	err = cmp.Or(err, markdown.Renderer().Render(&body, source, tree))
	m.Body = template.HTML(strings.NewReplacer("<table>", `<div class="table"><table>`, "</table>", "</table></div>").Replace(body.String()))
	return m, err
}

// addressOf returns where a manual's link leads in the application, or "" for a file that is not shown here.
func addressOf(link string) string {
	file, _, _ := strings.Cut(link, "#")
	if file == "" || strings.HasPrefix(link, "https://") {
		return link
	}
	for _, name := range manuals {
		if file == name+".md" {
			return "/help/" + name + link[len(file):]
		}
	}
	return ""
}

// unlink leaves a link's words in its place.
func unlink(link *ast.Link) {
	parent := link.Parent()
	for link.HasChildren() {
		parent.InsertBefore(parent, link, link.FirstChild())
	}
	parent.RemoveChild(parent, link)
}
