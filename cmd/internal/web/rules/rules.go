// Package rules has the pages on which an administrator changes the policy: a form, the whole file, and a simulation before either is saved.
package rules

import (
	"embed"
	"errors"
	"strconv"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates
var files embed.FS

var pages = web.MustParse(files)

// Add serves the pages.
func Add(site *web.Site) {
	site.Add(
		web.Get("/admin/policy", role.Admin, showForm),
		web.Post("/admin/policy", role.Admin, reviewForm).Or(showForm).Slow(),
		web.Get("/admin/policy/file", role.Admin, showFile),
		web.Post("/admin/policy/file", role.Admin, reviewFile).Or(showFile).Slow(),
		web.Post("/admin/policy/apply", role.Admin, apply).Or(showFile).Slow(),
		web.Get("/admin/policy/versions", role.Admin, listVersions),
	)
	site.AddLink(web.Link{Area: web.Administration, Label: "Policy", Path: "/admin/policy"})
}

// inForce returns the policy with its number, read together.
func inForce(v *web.Visit) (*policy.Policy, int, error) {
	versions, err := v.Library.PolicyVersions(v.Context(), circulation.PageRequest{Limit: 1})
	if err != nil {
		return nil, 0, err
	}
	current, err := policy.Parse("policy", []byte(versions.Items[0].Text))
	return current, versions.Items[0].Number, err
}

func listVersions(v *web.Visit) error {
	versions, err := v.Library.PolicyVersions(v.Context(), circulation.PageRequest{Cursor: v.Field("cursor")})
	if err != nil {
		return err
	}
	return v.Render(pages, "versions", versions)
}

// showFile starts from the policy in force, or from a preset.
func showFile(v *web.Visit) error {
	start, number, err := inForce(v)
	if name := v.Field("preset"); err == nil && name != "" {
		start, err = policy.Preset(name)
	}
	if err != nil {
		return err
	}
	v.Fill("text", start.Text())
	v.Fill("replaces", strconv.Itoa(number))
	return v.Render(pages, "file", policy.PresetNames())
}

// typedFile returns the text with the line ends that it had before the browser sent it.
func typedFile(v *web.Visit) string { return strings.ReplaceAll(v.Secret("text"), "\r\n", "\n") }

func reviewFile(v *web.Visit) error {
	if v.Checked("edit") {
		return showFile(v)
	}
	draft, err := policy.Parse("policy", []byte(typedFile(v)))
	if err != nil {
		return err
	}
	return review(v, draft)
}

func apply(v *web.Visit) error {
	request := circulation.ApplyPolicyRequest{Draft: circulation.Draft{Text: typedFile(v)}, Note: v.Field("note"), Replaces: v.Int("replaces")}
	for _, class := range v.Fields("dropped") {
		request.Moves = append(request.Moves, circulation.ClassMove{From: class, To: v.Field("move:" + class)})
	}
	applied, err := v.Library.ApplyPolicy(v.Context(), request)
	if errors.Is(err, fault.ClassInUse) {
		// The class gained its first member after the review, which can now ask where they go.
		v.Refuse(fault.New(fault.ClassInUse, "%s", fault.From(err).Message).Then("Choose below where its members go."))
		return reviewFile(v)
	}
	if err != nil {
		return err
	}
	return v.Done("/admin/policy", "Version %d is in force. Loans already made keep their terms.", applied.Number)
}
