package api

import (
	"encoding/json"
	"net/http"
	"path"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/danielgtaylor/huma/v2"

	"github.com/carrel-ils/carrel/policy/role"
)

// serveDocument builds the document at its first request, when every route has been added.
func (a *API) serveDocument() func(http.ResponseWriter, *http.Request) error {
	document := sync.OnceValues(func() ([]byte, error) { return json.MarshalIndent(a.document(), "", " ") })
	return func(w http.ResponseWriter, _ *http.Request) error {
		body, err := document()
		if err == nil {
			writeJSON(w, http.StatusOK, "application/json", body)
		}
		return err
	}
}

func (a *API) document() *huma.OpenAPI {
	schemas := huma.NewMapRegistry("#/components/schemas/", schemaName)
	doc := &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info: &huma.Info{Title: "Carrel", Version: "1", Description: "Library circulation. Amounts are decimal strings, and dates are YYYY-MM-DD. " +
			"A refusal by the library's rules is a 409 whose problem document has a code, a message and the next step. Answers may gain fields."},
		Components: &huma.Components{Schemas: schemas, SecuritySchemes: map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}}},
	}
	for _, route := range a.routes {
		doc.AddOperation(operation(route, schemas))
	}
	// Answers gain fields over time, and leave out those that do not apply.
	for _, schema := range schemas.Map() {
		schema.AdditionalProperties, schema.Required = nil, nil
	}
	return doc
}

// schemaName puts the package before a name that is not circulation's, so that no two types share one.
func schemaName(t reflect.Type, hint string) string {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	name, home := huma.DefaultSchemaNamer(t, hint), path.Base(t.PkgPath())
	if t.Name() == "" || home == "circulation" || home == "api" || strings.HasPrefix(strings.ToLower(name), strings.TrimSuffix(home, "s")) {
		return name
	}
	return strings.ToUpper(home[:1]) + home[1:] + name
}

func operation(route Route, schemas huma.Registry) *huma.Operation {
	op := &huma.Operation{
		Method: route.Method, Path: Prefix + route.Path, OperationID: route.Name, Tags: []string{route.Group}, Summary: route.Summary,
		Description: "The least role is " + string(route.Role) + ".", Security: []map[string][]string{{"token": {}}},
		Responses: map[string]*huma.Response{
			strconv.Itoa(route.status): {Description: http.StatusText(route.status)},
			"default":                  {Description: "A refusal or a failure", Content: content("application/problem+json", schemas.Schema(reflect.TypeFor[ProblemDocument](), true, ""))},
		},
	}
	if route.Role == role.Public {
		op.Security = append(op.Security, map[string][]string{})
	}
	if route.request == nil {
		for _, name := range route.pathFields() {
			op.Parameters = append(op.Parameters, &huma.Param{Name: name, In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString}})
		}
		return op
	}
	op.Responses[strconv.Itoa(route.status)].Content = content("application/json", schemas.Schema(route.result, true, route.Name+"Result"))
	if route.Method != http.MethodGet {
		op.Parameters = append(op.Parameters, &huma.Param{Name: keyHeader, In: "header", Schema: &huma.Schema{Type: huma.TypeString}})
	}
	describeRequest(op, route, schemas)
	return op
}

func describeRequest(op *huma.Operation, route Route, schemas huma.Registry) {
	body := &huma.Schema{Type: huma.TypeObject, Properties: map[string]*huma.Schema{}, AdditionalProperties: false}
	for _, f := range fieldsOf(route.request) {
		schema := schemas.Schema(f.Type, true, route.Name+f.Name)
		switch {
		case slices.Contains(route.pathFields(), f.name):
			op.Parameters = append(op.Parameters, &huma.Param{Name: f.name, In: "path", Required: true, Schema: schema})
		case !route.hasBody():
			op.Parameters = append(op.Parameters, &huma.Param{Name: f.name, In: "query", Schema: schema})
		default:
			if body.Properties[f.name] = schema; !strings.Contains(f.Tag.Get("json"), ",omit") && f.Tag.Get("required") != "false" {
				body.Required = append(body.Required, f.name)
			}
		}
	}
	if len(body.Properties) > 0 {
		op.RequestBody = &huma.RequestBody{Required: len(body.Required) > 0, Content: content("application/json", body)}
	}
}

func content(mediaType string, schema *huma.Schema) map[string]*huma.MediaType {
	return map[string]*huma.MediaType{mediaType: {Schema: schema}}
}
