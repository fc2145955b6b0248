package hardware

import (
	"encoding/json"
	"html/template"
	"net/http"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/devices"
	"github.com/carrel-ils/carrel/cmd/internal/slips"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/role"
)

// A desk belongs to the computer, not to whoever is logged in at it.
const (
	deskCookie      = "carrel_desk"
	onRequestCookie = "carrel_slips_on_request"
	// cookieLife is the longest that browsers allow. Each visit to the desk renews it.
	cookieLife = 400 * 24 * time.Hour
)

// here is what a browser's desk has. It is empty until a desk is chosen.
type here struct {
	Desk, Printer string
	// Script is set where there is a scanner.
	Script string
}

func (p devicePages) here(v *web.Visit) (h here) {
	if desk := v.Cookie(deskCookie); v.Is(role.Clerk) && slices.Contains(p.Desks(), desk) {
		h.Desk = desk
		if h.Printer, _ = p.PrinterAt(desk); p.MayScanAt(desk) {
			h.Script = p.script
		}
	}
	return h
}

func (p devicePages) chooseDesk(v *web.Visit) error {
	desk, onRequest := v.Field("desk"), "yes"
	if desk != "" && !slices.Contains(p.Desks(), desk) {
		return fault.Invalid("desk", "There is no desk called %.64q.", desk).Then("Choose one from the list.")
	}
	if v.Checked("every_slip") {
		onRequest = ""
	}
	v.SetCookie(deskCookie, desk, cookieLife)
	v.SetCookie(onRequestCookie, onRequest, cookieLife)
	if desk == "" {
		return v.Done(devices.PagePath, "This computer uses no desk's devices.")
	}
	return v.Done(devices.PagePath, "This computer uses the devices of the desk “%s”.", desk)
}

func (p devicePages) deskTools(v *web.Visit, _ web.Subject) (template.HTML, error) {
	for _, name := range []string{deskCookie, onRequestCookie} {
		if value := v.Cookie(name); value != "" {
			v.SetCookie(name, value, cookieLife)
		}
	}
	return v.Fragment(pages, "desk-tools", p.here(v))
}

func (p devicePages) scanScript(v *web.Visit, _ web.Subject) (template.HTML, error) {
	return v.Fragment(pages, "scan-script", p.here(v))
}

// nextScan waits for a scan. A link from another site cannot set the header, and so cannot make one vanish.
func (p devicePages) nextScan(v *web.Visit) error {
	desk := p.here(v).Desk
	if desk == "" || v.R.Header.Get("X-Requested-With") == "" {
		return web.NotFound()
	}
	ctx, cancel := devices.WaitForScan(v.R.Context(), p.stopping)
	defer cancel()
	scan, ok := p.TakeScan(ctx, desk)
	if !ok {
		v.W.WriteHeader(http.StatusNoContent)
		return nil
	}
	v.W.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(v.W).Encode(scan) // A browser that has gone needs no answer.
	return nil
}

// printProduced prints a slip as it is made. Where slips are printed only on request, cash must still open the drawer.
func (p devicePages) printProduced(v *web.Visit, slip slips.Slip) error {
	printer := p.here(v).Printer
	if printer == "" || v.Cookie(onRequestCookie) != "" && !slip.Content.OpenDrawer {
		return nil
	}
	job, err := p.Print(v.Context(), orderOf(slip, printer))
	if err == nil {
		p.warnIfAway(v, job)
	}
	return err
}

func orderOf(slip slips.Slip, printer string) devices.Order {
	return devices.Order{Printer: printer, Label: slip.Title, MemberID: slip.MemberID, Slip: slip.Content}
}

type slipButton struct{ Slip, Printer string }

func (p devicePages) slipTools(v *web.Visit, about web.Subject) (template.HTML, error) {
	return v.Fragment(pages, "slip-tools", slipButton{about.Slip.String(), p.here(v).Printer})
}

// printSlip prints one from its page. Only taking the cash opens the drawer.
func (p devicePages) printSlip(v *web.Visit) error {
	ref, err := slips.Parse(v.Field("slip"))
	if err != nil {
		return err
	}
	return p.queue(v, ref.Path(), func() (devices.Job, error) {
		slip, err := slips.Build(v.Context(), v.Site.App, ref)
		if err != nil {
			return devices.Job{}, err
		}
		slip.Content.OpenDrawer = false
		return p.Print(v.Context(), orderOf(slip, v.Field("printer")))
	})
}
