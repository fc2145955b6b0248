package api

import (
	"bytes"
	"cmp"
	"encoding"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"net/http"
	"net/url"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/carrel-ils/carrel/cmd/internal/front"
	"github.com/carrel-ils/carrel/policy/fault"
)

// LargestBody holds the largest photo or policy, as JSON.
const LargestBody = 2 << 20

// bind fills a request from the body or the query, and then from the path. What it does not know, it refuses.
func bind[Request any](w http.ResponseWriter, r *http.Request, route Route, request *Request) error {
	values, err := url.ParseQuery(r.URL.RawQuery)
	switch {
	case err != nil:
		return fault.New(front.Malformed, "The query cannot be read.").Then("Percent-encode each value.")
	case route.hasBody() && len(values) > 0:
		return fault.New(front.Malformed, "This route takes no query.").Then("Send its fields as a JSON body.")
	case route.hasBody():
		if err := bindBody(w, r, request); err != nil {
			return err
		}
	}
	for _, name := range route.pathFields() {
		values.Set(name, r.PathValue(name))
	}
	fields := fieldsOf(route.request)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		i := slices.IndexFunc(fields, func(f field) bool { return f.name == name })
		if i < 0 {
			return unknownField(name, fields)
		}
		if err := setField(reflect.ValueOf(request).Elem().FieldByIndex(fields[i].Index), name, values[name]); err != nil {
			return err
		}
	}
	return nil
}

type field struct {
	reflect.StructField
	name string
}

func fieldsOf(request reflect.Type) (fields []field) {
	for _, f := range reflect.VisibleFields(request) {
		if name, _, _ := strings.Cut(f.Tag.Get("json"), ","); name != "" && name != "-" {
			fields = append(fields, field{f, name})
		}
	}
	return fields
}

func unknownField(name string, fields []field) error {
	names := make([]string, len(fields))
	for i, f := range fields {
		names[i] = f.name
	}
	refusal := fault.Invalid(name, "The request has no field called %q there.", name)
	if len(names) == 0 {
		return refusal.Then("It takes none.")
	}
	return refusal.Then("Its own are %s.", strings.Join(names, ", "))
}

func setField(target reflect.Value, name string, given []string) (err error) {
	if len(given) > 1 {
		return fault.Invalid(name, "The query gives %s more than once.", name).Then("Give it once.")
	}
	if reader, ok := reflect.TypeAssert[encoding.TextUnmarshaler](target.Addr()); ok {
		if err := reader.UnmarshalText([]byte(given[0])); err != nil {
			return valueFault(err).On(name)
		}
		return nil
	}
	switch target.Kind() {
	case reflect.String:
		target.SetString(given[0])
	case reflect.Bool:
		var on bool
		on, err = strconv.ParseBool(cmp.Or(given[0], "true"))
		target.SetBool(on)
	case reflect.Int, reflect.Int64:
		var n int64
		n, err = strconv.ParseInt(cmp.Or(given[0], "0"), 10, target.Type().Bits())
		target.SetInt(n)
	default:
		err = errors.ErrUnsupported
	}
	if err != nil {
		return wrongType(name, target.Type())
	}
	return nil
}

func bindBody[Request any](w http.ResponseWriter, r *http.Request, request *Request) error {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, LargestBody))
	switch _, tooLarge := errors.AsType[*http.MaxBytesError](err); {
	case tooLarge:
		return fault.New(front.TooLarge, "The body is larger than %d MiB.", LargestBody>>20).Then("Send less in one request.")
	case err != nil:
		return fault.New(front.Malformed, "The body did not arrive whole, or in time.").Then("Send it again.")
	case !utf8.Valid(body) || hasLoneSurrogate(body):
		return fault.Invalid("", "The body is not valid UTF-8 text.").Then("Send it as UTF-8.")
	}
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff")))
	if len(body) == 0 {
		return nil
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if !json.Valid(body) || body[0] != '{' {
		return fault.New(front.Malformed, "The body is not one JSON object.").Then(`Send one such as {"card": "000001"}.`)
	}
	if err = decoder.Decode(request); err == nil {
		return nil
	}
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return wrongType(mismatch.Field[strings.LastIndex(mismatch.Field, ".")+1:], mismatch.Type)
	}
	if name, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		return unknownField(strings.Trim(name, `"`), fieldsOf(reflect.TypeFor[Request]()))
	}
	return valueFault(err)
}

var escapes = regexp.MustCompile(`(?i)\\ud[89ab]..\\ud[c-f]..|(\\ud[89a-f]..)|\\.`)

// hasLoneSurrogate finds the escapes that encoding/json would silently turn into U+FFFD.
func hasLoneSurrogate(body []byte) bool {
	for at := escapes.FindSubmatchIndex(body); at != nil; at = escapes.FindSubmatchIndex(body) {
		if body = body[at[1]:]; at[2] >= 0 {
			return true
		}
	}
	return false
}

func valueFault(err error) *fault.Error {
	if coded, ok := errors.AsType[*fault.Error](err); ok {
		return coded
	}
	if _, ok := errors.AsType[base64.CorruptInputError](err); ok {
		return fault.Invalid("", "A value is not base64.").Then("Send a picture's bytes in standard base64.")
	}
	return fault.Invalid("", "A time cannot be read.").Then("Write it as in 2027-03-01T14:30:00+01:00.")
}

func wrongType(name string, wanted reflect.Type) error {
	kind := "an object"
	switch k := wanted.Kind(); {
	case k == reflect.String || readsText(wanted):
		kind = "a string, in quotes"
	case k == reflect.Bool:
		kind = "true or false"
	case k == reflect.Int || k == reflect.Int64:
		kind = "a whole number"
	case k == reflect.Slice:
		kind = "a list"
	}
	return fault.Invalid(name, "The value of %s is of the wrong kind.", name).Then("Give %s.", kind)
}

func readsText(t reflect.Type) bool {
	reader := reflect.TypeFor[encoding.TextUnmarshaler]()
	return t.Implements(reader) || reflect.PointerTo(t).Implements(reader)
}
