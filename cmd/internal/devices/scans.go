package devices

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/carrel-ils/carrel/circulation/device/host"
)

const (
	// scanLifetime covers the loading of a page. An older scan would act on a page that it was not meant for.
	scanLifetime = 5 * time.Second
	mostScans    = 256
)

// Scan is one barcode read at a desk. Scans are kept in memory only, for a few seconds.
type Scan struct {
	// ID grows with each scan, and across restarts.
	ID     int64  `json:"id"`
	Device string `json:"device"`
	Code   string `json:"code"`

	desk  string
	at    time.Time
	taken bool
}

type scanLog struct {
	now func() time.Time

	mu     sync.Mutex
	lastID int64
	recent []*Scan
	// arrived is closed, and replaced, at each scan.
	arrived chan struct{}
}

func newScanLog(now func() time.Time) *scanLog {
	return &scanLog{now: now, lastID: now().UnixMilli(), arrived: make(chan struct{})}
}

func (l *scanLog) add(scan host.Scan) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.lastID++
	l.recent = append(l.recent[max(0, len(l.recent)+1-mostScans):], &Scan{ID: l.lastID, Device: scan.Device, Code: scan.Code, desk: scan.Desk, at: l.now()})
	close(l.arrived)
	l.arrived = make(chan struct{})
}

// await returns a desk's oldest fresh scan that accept agrees to, waiting for one until ctx ends.
func (l *scanLog) await(ctx context.Context, desk string, accept func(*Scan) bool) (Scan, bool) {
	for ctx.Err() == nil {
		found, arrived := l.first(desk, accept)
		if found.ID != 0 {
			return found, true
		}
		select {
		case <-arrived:
		case <-ctx.Done():
		}
	}
	return Scan{}, false
}

func (l *scanLog) first(desk string, accept func(*Scan) bool) (Scan, <-chan struct{}) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.recent = slices.DeleteFunc(l.recent, func(scan *Scan) bool { return l.now().Sub(scan.at) > scanLifetime })
	for _, scan := range l.recent {
		if scan.desk == desk && accept(scan) {
			return *scan, nil
		}
	}
	return Scan{}, l.arrived
}

// TakeScan waits for a desk's next scan until ctx ends. Each is taken once, so it acts once however many pages are open.
func (d *Devices) TakeScan(ctx context.Context, desk string) (Scan, bool) {
	return d.scans.await(ctx, desk, func(scan *Scan) bool {
		free := !scan.taken
		scan.taken = true
		return free
	})
}

// ScanAfter is TakeScan for a caller that keeps its own place, and takes nothing from the pages.
func (d *Devices) ScanAfter(ctx context.Context, desk string, id int64) (Scan, bool) {
	return d.scans.await(ctx, desk, func(scan *Scan) bool { return scan.ID > id })
}

// WaitForScan bounds one wait, so that a request ends before any proxy gives up on it, and when the daemon stops.
func WaitForScan(request, stopping context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(request, 20*time.Second)
	forget := context.AfterFunc(stopping, cancel)
	return ctx, func() { forget(); cancel() }
}
