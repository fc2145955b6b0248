package app

import (
	"context"

	"github.com/carrel-ils/carrel/storage"
)

// Alert is something that staff should see to. It lasts as long as its cause.
type Alert struct {
	// Kind is a stable name, such as backup_failed.
	Kind    string `json:"kind"`
	Message string `json:"message"`
	// Link is the page on which it can be put right.
	Link string `json:"link,omitempty"`
}

// AlertFrom adds a source of alerts, which must answer quickly. Call it before the daemon runs.
func (a *App) AlertFrom(source func(context.Context) ([]Alert, error)) {
	a.alerts = append(a.alerts, source)
}

// Alerts returns those that stand now. They are for staff.
func (a *App) Alerts(ctx context.Context) ([]Alert, error) {
	all := []Alert{}
	for _, source := range a.alerts {
		found, err := source(ctx)
		if err != nil {
			return nil, storage.Fault(err)
		}
		all = append(all, found...)
	}
	return all, nil
}
