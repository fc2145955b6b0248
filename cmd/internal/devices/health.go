package devices

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/carrel-ils/carrel/circulation/device/host"
	"github.com/carrel-ils/carrel/cmd/internal/app"
)

// PagePath is where staff see the devices.
const PagePath = "/devices"

func (d *Devices) alerts(ctx context.Context) (alerts []app.Alert, err error) {
	if len(d.config.Drivers) == 0 {
		return nil, nil
	}
	for _, one := range d.List() {
		if one.State == host.Offline || one.State == host.Down {
			message := fmt.Sprintf("%s, at the desk %s, is not working: %s.", one.Name, one.Desk, strings.TrimSuffix(cmp.Or(one.Problem, "its driver stopped"), "."))
			alerts = append(alerts, app.Alert{Kind: "device_offline", Message: message, Link: PagePath})
		}
	}
	failed, err := d.app.DB.NewSelect().Model((*jobRow)(nil)).Where("state = ? AND created_at > ?", Failed, d.expiredBy()).Count(ctx)
	if failed > 0 {
		alerts = append(alerts, app.Alert{Kind: "print_failed", Message: fmt.Sprintf("Slips that could not be printed: %d.", failed), Link: PagePath})
	}
	return alerts, err
}

// addMetrics labels by the names in the configuration, which are few.
func (d *Devices) addMetrics() {
	d.printed = prometheus.NewCounterVec(prometheus.CounterOpts{Name: "carrel_print_attempts_total", Help: "Attempts to print a slip, by device and outcome."}, []string{"device", "outcome"})
	d.app.Metrics.MustRegister(d.printed)
	for i, driver := range d.config.Drivers {
		labels := prometheus.Labels{"device": driver.Name}
		d.app.Metrics.MustRegister(
			prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "carrel_device_ready", Help: "1 while a device and its driver both answer.", ConstLabels: labels}, func() float64 {
				if d.List()[i].State == host.Ready {
					return 1
				}
				return 0
			}),
			prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "carrel_device_failures_total", Help: "Times that a device went offline, or its driver down.", ConstLabels: labels},
				func() float64 { return float64(d.List()[i].Failures) }),
			prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "carrel_device_restarts_total", Help: "Starts of a driver after its first.", ConstLabels: labels},
				func() float64 { return float64(d.List()[i].Restarts) }),
		)
	}
}
