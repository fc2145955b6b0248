package api

import (
	"context"
	"encoding/json"
	"net/http"
	"reflect"
	"regexp"
	"strings"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/policy/role"
)

// Route is one line of the API's table.
type Route struct {
	// Group and Name are the tag and the operation id in the OpenAPI document.
	Group, Name string
	// Path follows Prefix. Each {name} in it is a field of the request.
	Method, Path string
	// Role is the least that may call it.
	Role    role.Role
	Summary string

	status int
	// request and result are nil for a raw route.
	request, result reflect.Type
	// ownKeys is set where the API, not the SDK, claims the idempotency key.
	ownKeys bool
	serve   func(*API, Route, http.ResponseWriter, *http.Request) error
}

// Op is a route that makes one call. pattern is a method and a path, such as "GET /titles/{title_id}".
func Op[Request, Result any](group, name, pattern string, least role.Role, summary string, call func(context.Context, Request) (Result, error)) Route {
	route := Raw(group, name, pattern, least, summary, nil)
	route.request, route.result = reflect.TypeFor[Request](), reflect.TypeFor[Result]()
	route.serve = func(a *API, route Route, w http.ResponseWriter, r *http.Request) error {
		var request Request
		if err := bind(w, r, route, &request); err != nil {
			return err
		}
		answer := func(ctx context.Context) ([]byte, error) {
			result, err := call(ctx, request)
			if err != nil {
				return nil, err
			}
			return json.Marshal(result)
		}
		if key := r.Header.Get(keyHeader); route.ownKeys && key != "" {
			asked, err := json.Marshal(request)
			if err != nil {
				return err
			}
			answer = a.once(key, route.Name+string(asked), answer)
		}
		body, err := answer(r.Context())
		if err == nil {
			writeJSON(w, route.status, "application/json", body)
		}
		return err
	}
	return route
}

// Bare adapts a call that takes no request.
func Bare[Result any](call func(context.Context) (Result, error)) func(context.Context, struct{}) (Result, error) {
	return func(ctx context.Context, _ struct{}) (Result, error) { return call(ctx) }
}

// Raw is a route that reads and answers for itself, such as a download. An error that it returns before it writes becomes a problem document.
func Raw(group, name, pattern string, least role.Role, summary string, serve func(http.ResponseWriter, *http.Request) error) Route {
	method, path, _ := strings.Cut(pattern, " ")
	return Route{
		Group: group, Name: name, Method: method, Path: path, Role: least, Summary: summary, status: http.StatusOK,
		serve: func(_ *API, _ Route, w http.ResponseWriter, r *http.Request) error { return serve(w, r) },
	}
}

// Creates makes the route answer 201.
func (r Route) Creates() Route {
	r.status = http.StatusCreated
	return r
}

// OwnKeys makes the API keep the Idempotency-Key of a write that is not exactly one
// call of the SDK. The answer is stored for two days, so it must name no member.
func (r Route) OwnKeys() Route {
	r.ownKeys = true
	return r
}

func (r Route) hasBody() bool { return r.Method != http.MethodGet && r.Method != http.MethodDelete }

var pathField = regexp.MustCompile(`\{(\w+)\}`)

func (r Route) pathFields() (names []string) {
	for _, match := range pathField.FindAllStringSubmatch(r.Path, -1) {
		names = append(names, match[1])
	}
	return names
}

// Whole returns a list that has one page.
func Whole[T any](items []T, err error) (circulation.List[T], error) {
	return circulation.List[T]{Items: append([]T{}, items...), Total: len(items)}, err
}
