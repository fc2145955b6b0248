package transfer

import (
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/carrel-ils/carrel/cmd/internal/importer"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
)

func (u *uploads) chooseFile(v *web.Visit) error { return v.Render(pages, "import", u.of(v.Member.ID)) }

func (u *uploads) receive(v *web.Visit) error {
	kind := importer.Kind(v.Field("kind"))
	if !slices.Contains([]importer.Kind{importer.Catalog, importer.Members, importer.Loans}, kind) {
		return fault.Invalid("kind", "It is not said what the file holds.").Then("Choose from the list.")
	}
	file, header, err := v.R.FormFile("file")
	if err != nil {
		return fault.Invalid("file", "No file was sent.").Then("Choose one.")
	}
	defer file.Close()
	up, err := u.add(v.Member.ID, kind, header.Filename, file)
	if err != nil {
		return err
	}
	return v.Redirect(up.Path())
}

func show(v *web.Visit, up *upload) error {
	if !up.Status().Started {
		return showPreview(v, up)
	}
	page := struct {
		Upload *upload
		status
	}{up, up.Status()}
	if !page.Ended {
		v.W.Header().Set("Refresh", "2")
	}
	return v.Render(pages, "import-result", page)
}

// settle takes the preview's form, and starts the import if that button was pressed.
func (u *uploads) settle(v *web.Visit, up *upload) error {
	if v.Int("copies") < 0 || v.Int("header_line") < 0 {
		v.Mistake(fault.Invalid("copies", "A number is below zero.").Then("Correct it, or leave it empty."))
	}
	if err := v.Mistakes(); err != nil {
		return err
	}
	up.change(func() { up.choices.take(v) })
	if v.Field("do") == "import" {
		// What the form now says may not have been previewed, and a start uses the file up.
		if _, err := preview(v, up); err == nil {
			u.start(v.Context(), up)
		}
	}
	return v.Redirect(up.Path())
}

func (u *uploads) stop(v *web.Visit, up *upload) error {
	if !up.Status().Started {
		u.discard(up)
		return v.Done(importPath, "Nothing was imported.")
	}
	up.cancel()
	return v.Redirect(up.Path())
}

func sendRejected(v *web.Visit, up *upload) error {
	name := up.Status().Rejected
	if name == "" {
		return v.Redirect(up.Path())
	}
	file, err := os.Open(filepath.Join(up.dir, name))
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(v.Download(string(up.Kind)+"."+name, "application/octet-stream"), file)
	return err
}
