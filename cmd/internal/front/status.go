package front

import (
	"net/http"
	"strings"

	"github.com/carrel-ils/carrel/policy/fault"
)

// The codes of faults in HTTP itself.
const (
	Malformed        fault.Code = "malformed_request"
	TooLarge         fault.Code = "request_too_large"
	RouteNotFound    fault.Code = "route_not_found"
	MethodNotAllowed fault.Code = "method_not_allowed"
)

// Status is the one table from codes to HTTP statuses. Any other code is a refusal by the library's rules.
func Status(code fault.Code) int {
	switch code {
	case Malformed:
		return http.StatusBadRequest
	case fault.Unauthenticated:
		return http.StatusUnauthorized
	case fault.Forbidden:
		return http.StatusForbidden
	case MethodNotAllowed:
		return http.StatusMethodNotAllowed
	case TooLarge:
		return http.StatusRequestEntityTooLarge
	case fault.KeyReused:
		return http.StatusUnprocessableEntity
	case fault.TooManyAttempts:
		return http.StatusTooManyRequests
	case fault.Unimplemented:
		return http.StatusNotImplemented
	case fault.Unavailable, fault.Conflict:
		return http.StatusServiceUnavailable
	case fault.Internal, fault.Damaged, fault.NewerDatabase, fault.WrongSecret:
		return http.StatusInternalServerError
	}
	switch {
	case strings.HasSuffix(string(code), "_not_found"):
		return http.StatusNotFound
	case strings.HasPrefix(string(code), "invalid_"):
		return http.StatusUnprocessableEntity
	}
	return http.StatusConflict
}
