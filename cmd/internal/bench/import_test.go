package bench

import (
	"cmp"
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/carrel-ils/carrel/cmd/internal/binarytest"
)

// catalogueFile writes n titles, numbered after first, as CSV.
func (w *writer) catalogueFile(b *testing.B, first, n int) string {
	file := must(os.Create(filepath.Join(b.TempDir(), "catalogue.csv")))
	rows := csv.NewWriter(file)
	must(0, rows.Write([]string{"Title", "Author", "Subject", "ISBN", "Publisher", "Year", "Call number", "Barcode"}))
	for number := first + 1; number <= first+n; number++ {
		t := w.title(number)
		must(0, rows.Write([]string{t.Name, t.Authors[0], t.Subjects[0], t.ISBNs[0], t.Publisher, strconv.Itoa(t.Year), t.CallNumber, barcode(number)}))
	}
	rows.Flush()
	must(0, cmp.Or(rows.Error(), file.Close()))
	return file.Name()
}

func BenchmarkImport(b *testing.B) {
	carrel, file := binarytest.Build(b), newWriter().catalogueFile(b, 0, *titles)
	eachDatabase(b, "", func(b *testing.B, location string) {
		command, peak := carrel.On(b, location).Command("import", "catalog", file), 0.0
		b.ResetTimer()
		must(0, command.Start())
		finished := make(chan error, 1)
		go func() { finished <- command.Wait() }()
		for ; len(finished) == 0; time.Sleep(50 * time.Millisecond) {
			peak = max(peak, memory(command.Process.Pid, "VmHWM"))
		}
		must(0, <-finished)
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(b.Elapsed().Seconds(), "s")
		b.ReportMetric(float64(*titles)/b.Elapsed().Seconds(), "titles/s")
		b.ReportMetric(peak, "peak-MiB")
	})
}
