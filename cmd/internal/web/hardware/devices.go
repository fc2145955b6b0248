// Package hardware is the pages for printers, scanners and SIP2 machines.
package hardware

import (
	"context"
	"embed"
	"errors"
	"slices"

	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/cmd/internal/devices"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/role"
)

//go:embed templates static
var files embed.FS

var pages = web.MustParse(files)

type devicePages struct {
	*devices.Devices
	stopping context.Context
	script   string
}

// AddDevices adds the devices page, and connects the desk and the slips to the devices. A wait for a scan ends with stopping.
func AddDevices(stopping context.Context, site *web.Site, running *devices.Devices) {
	p := devicePages{running, stopping, site.Asset(files, "static/serial.js")}
	site.Add(
		web.Get(devices.PagePath, role.Clerk, p.show),
		web.Get("/devices/scan", role.Clerk, p.nextScan).Passive(),
		web.Post("/devices/desk", role.Clerk, p.chooseDesk).Or(p.show),
		web.Post("/devices/test", role.Clerk, p.printTest).Or(p.show),
		web.Post("/devices/slips", role.Clerk, p.printSlip).Or(p.show),
		web.Post("/devices/jobs/{id}/reprint", role.Clerk, p.reprint).Or(p.show),
		web.Post("/devices/jobs/{id}/discard", role.Clerk, p.discard).Or(p.show),
	)
	site.AddLink(web.Link{Area: web.FrontDesk, Label: "Devices", Path: devices.PagePath})
	if len(running.Desks()) > 0 {
		site.AddBlock(web.DeskTools, p.deskTools)
		site.AddBlock(web.SlipTools, p.slipTools)
		site.AddBlock(web.StaffPage, p.scanScript)
		site.OnSlip(p.printProduced)
	}
}

type devicesPage struct {
	Devices []devices.Device
	Jobs    []devices.Job
	Desks   []web.Option
	Here    here
}

func (p devicePages) show(v *web.Visit) (err error) {
	page := devicesPage{Devices: p.List(), Here: p.here(v)}
	if page.Jobs, err = p.Jobs(v.Context()); err != nil {
		return err
	}
	for _, desk := range p.Desks() {
		page.Desks = append(page.Desks, web.Option{Value: desk, Label: desk})
	}
	v.Fill("desk", page.Here.Desk)
	v.Tick("every_slip", v.Cookie(onRequestCookie) == "")
	return v.Render(pages, "devices", page)
}

// queue runs a form's work once, however often the form is sent.
func (p devicePages) queue(v *web.Visit, back string, work func() (devices.Job, error)) error {
	_, err := v.Once(func() error {
		job, err := work()
		if err == nil && p.warnIfAway(v, job) {
			v.Notify(web.Notice{Tone: web.Good, Text: web.T("The slip was sent to %s.", job.Printer)})
		}
		return err
	})
	if err != nil {
		return err
	}
	return v.Redirect(back)
}

// warnIfAway reports whether the job's printer is ready.
func (p devicePages) warnIfAway(v *web.Visit, job devices.Job) (ready bool) {
	if slices.ContainsFunc(p.List(), func(d devices.Device) bool { return d.Name == job.Printer && d.State == host.Ready }) {
		return true
	}
	v.Notify(web.Notice{Tone: web.Warn, Text: web.T("%s is not ready. The slip will be printed when it is.", job.Printer), Link: devices.PagePath, Label: web.T("See why")})
	return false
}

func (p devicePages) printTest(v *web.Visit) error {
	return p.queue(v, devices.PagePath, func() (devices.Job, error) { return p.PrintTest(v.Context(), v.Field("printer"), v.Checked("drawer")) })
}

// reprint uses the printer at this desk, if there is one, since the job's own may be the trouble.
func (p devicePages) reprint(v *web.Visit) error {
	return p.queue(v, devices.PagePath, func() (devices.Job, error) { return p.Reprint(v.Context(), v.ID("id"), p.here(v).Printer) })
}

func (p devicePages) discard(v *web.Visit) error {
	if _, err := p.Discard(v.Context(), v.ID("id")); err != nil && !errors.Is(err, devices.JobNotFound) {
		return err
	}
	return v.Done(devices.PagePath, "The slip was discarded.")
}
