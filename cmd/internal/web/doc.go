// Package web is the frame of the pages: routes with their roles, sessions, forms, the layout and the stylesheet.
// The pages themselves are in other packages, which add them to a [Site] before the daemon runs.
//
// # Adding pages
//
//	//go:embed templates
//	var files embed.FS
//	var pages = web.MustParse(files)
//
//	site.Add(
//		web.Get("/admin/bell", role.Admin, show),
//		web.Post("/admin/bell", role.Admin, save).Or(show),
//	)
//	site.AddLink(web.Link{Area: web.Administration, Label: "Bell", Path: "/admin/bell"})
//
//	func show(v *web.Visit) error {
//		v.Fill("minutes", "10")
//		return v.Render(pages, "bell", data)
//	}
//
//	func save(v *web.Visit) error {
//		minutes := v.Int("minutes")
//		if err := v.Mistakes(); err != nil {
//			return err
//		}
//		...
//		return v.Done("/admin/bell", "The bell rings %d minutes before closing.", minutes)
//	}
//
// The frame checks the role, refuses cross-site posts, and puts the actor and the form's idempotency key into
// [Visit.Context]. When a handler returns a fault, the route's Or page is shown with what was typed, and with each
// mistake marked on the input that its Field names.
//
// # Templates
//
// Each file templates/NAME.html is a page that defines "title" and "main". Files named *.part.html are shared by the
// package's pages, and hold what [Visit.Fragment] renders. The dot is a [Page]:
//
//	{{define "title"}}Bell{{end}}
//	{{define "main"}}
//	<p class="lead">One sentence of help.</p>
//	<form method="post" action="/admin/bell" class="card form">{{$.Key}}
//	  {{$.Input "minutes" "Minutes before closing" "type=number" "required" "help=Up to 60."}}
//	  <p class="actions"><button>Save</button></p>
//	</form>
//	{{end}}
//
// A page may also define "actions", for buttons beside its heading. No inline script or style runs.
//
// The stylesheet has these classes: card, form, grid (fields side by side), columns (blocks side by side), actions,
// lead, muted, empty (the message for an empty list), facts (on a dl), table (on a div round a table), number (on a
// cell), code, hidden (read aloud only), no-print; notice and badge, each with good, warn or bad; and for buttons, and
// links of class button, quiet, danger and small.
//
// # Translation
//
// The text of a page is in its template, so another language is another set of templates. The few sentences made in
// Go pass through [T], which looks them up by their English.
package web
