package sqlstore

import (
	"cmp"
	"encoding"
	"encoding/json"
	"errors"
	"time"

	"github.com/carrel-ils/carrel/policy/fault"
	"github.com/carrel-ils/carrel/policy/money"
)

// unix gives 0, which columns store as NULL, for no time.
func unix(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.Unix()
}

func instant(seconds int64) time.Time {
	if seconds == 0 {
		return time.Time{}
	}
	return time.Unix(seconds, 0).UTC()
}

func minor(a money.Amount) int64 {
	units, _ := a.Minor()
	return units
}

func priceText(price *money.Amount) string {
	if price == nil {
		return ""
	}
	return price.String()
}

// jsonText gives "" for an empty list or map.
func jsonText[T []string | map[string]string](values T) string {
	if len(values) == 0 {
		return ""
	}
	encoded, _ := json.Marshal(values) // Strings always encode.
	return string(encoded)
}

// decoder reads the text columns of one row, and keeps the first failure.
type decoder struct{ err error }

func (d *decoder) text(stored string, into encoding.TextUnmarshaler) {
	d.err = cmp.Or(d.err, into.UnmarshalText([]byte(stored)))
}

func (d *decoder) price(stored string) *money.Amount {
	if stored == "" {
		return nil
	}
	price := new(money.Amount)
	d.text(stored, price)
	return price
}

func decodeJSON[T any](d *decoder, stored string) (value T) {
	if stored != "" {
		d.err = cmp.Or(d.err, json.Unmarshal([]byte(stored), &value))
	}
	return value
}

func (d *decoder) fault(kind string, id int64) error {
	if d.err == nil || errors.Is(d.err, fault.NewerDatabase) {
		return d.err
	}
	return fault.New(fault.Damaged, "The stored %s numbered %d cannot be read.", kind, id).Then("Run carrel verify, and restore the latest backup.").Because(d.err)
}
