package importer

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/fault"
)

// pace sizes batches so that the desks never wait long for the database.
type pace struct {
	// A batch should take target, and be followed by gap.
	target, gap time.Duration
	size        int
	ended       time.Time
}

const (
	shortBatch, longBatch = 25 * time.Millisecond, 200 * time.Millisecond
	// A SQLite writer in another process looks again every 25 ms or sooner, for its first 128 ms.
	sqliteGap     = 27 * time.Millisecond
	smallestBatch = 40
)

// newPace is careful on SQLite, where a writer has the whole database, unless no desk is using it.
func newPace(postgres, alone bool) pace {
	switch {
	case postgres:
		return pace{target: longBatch, size: smallestBatch}
	case alone:
		return pace{target: longBatch, gap: sqliteGap, size: smallestBatch}
	}
	return pace{target: shortBatch, gap: sqliteGap, size: smallestBatch}
}

// timed runs the transaction for a batch of some weight, and learns from how long it took.
func (p *pace) timed(weight int, transaction func() error) error {
	time.Sleep(p.gap - time.Since(p.ended))
	start := time.Now()
	err := transaction()
	p.ended = time.Now()
	fitting := int(int64(weight) * int64(p.target) / int64(max(p.ended.Sub(start), time.Millisecond)))
	p.size = min(max((p.size+min(fitting, 2*p.size))/2, smallestBatch), circulation.MaxImport)
	return err
}

// batch gathers rows for the library, and reports on each in the order of the file.
type batch[Row any] struct {
	*run
	send func([]Row) (circulation.ImportResult, error)
	// count is told of each row that the library took.
	count func(Row, circulation.ImportedRow)

	origins []*origin
	rows    []Row
	weight  int
	taken   int
}

var errSampled = errors.New("the sample is complete")

// add takes a row, which is not sent if its origin is refused. Its weight is 1 for a plain row.
func (b *batch[Row]) add(from *origin, row Row, weight int) error {
	if b.origins = append(b.origins, from); from.refusal == "" {
		b.rows = append(b.rows, row)
	}
	b.weight, b.taken = b.weight+weight, b.taken+1
	switch {
	case b.taken == b.Sample:
		return errSampled
	case b.weight >= b.pace.size:
		return b.flush()
	}
	return nil
}

// finish sends what is left, even if the file could not be read to its end.
func (b *batch[Row]) finish(readErr error) error {
	if errors.Is(readErr, errSampled) {
		readErr = nil
	}
	err := cmp.Or(readErr, b.flush())
	if err == nil {
		b.progress(1)
	}
	return err
}

func (b *batch[Row]) flush() (err error) {
	origins, rows, weight := b.origins, b.rows, b.weight
	b.origins, b.rows, b.weight = nil, nil, 0
	var result circulation.ImportResult
	if len(rows) > 0 {
		err = b.pace.timed(weight, func() (err error) {
			result, err = b.send(rows)
			return err
		})
	}
	for _, choice := range result.NewChoices {
		if !slices.Contains(b.report.NewChoices, choice) {
			b.report.NewChoices = append(b.report.NewChoices, choice)
		}
	}
	for i := 0; i < len(origins) && err == nil; i++ {
		if origins[i].refusal == "" {
			b.take(origins[i], rows[0], result.Rows[0])
			rows, result.Rows = rows[1:], result.Rows[1:]
		}
		err = b.conclude(origins[i])
	}
	return err
}

func (b *batch[Row]) take(from *origin, row Row, result circulation.ImportedRow) {
	if result.Outcome == circulation.RowRejected {
		from.refusal = spoken(result.Problems...)
		return
	}
	for _, warning := range result.Problems {
		// A foreign key is the whole file's trouble, and is told once.
		if warning.Code != fault.WrongSecret || b.warned.next(string(warning.Code)) == 0 {
			from.warn("%s", spoken(warning))
		}
	}
	if result.Outcome == circulation.RowUnchanged {
		b.report.Unchanged++
	}
	b.count(row, result)
}

func (r *run) conclude(from *origin) error {
	for _, warning := range from.warnings {
		r.tell(Problem{Line: from.line, Record: from.record, Message: warning})
	}
	if from.refusal == "" {
		return nil
	}
	r.tell(Problem{Line: from.line, Record: from.record, Rejected: true, Message: from.refusal})
	return r.rejects.write(from, r.report.Columns)
}
