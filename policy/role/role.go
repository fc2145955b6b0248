// Package role names what a person may do. Each role includes the one before.
package role

import (
	"slices"

	"github.com/carrel-ils/carrel/policy/fault"
)

// Role is a level of trust. An unknown or empty role has the rights of Public.
type Role string

// The roles, from least to most trusted.
const (
	// Public may search the catalogue.
	Public Role = "public"
	// Member may use their own account.
	Member Role = "member"
	// Clerk does desk work and keeps the catalogue.
	Clerk Role = "clerk"
	// Librarian keeps members, reads reports, weeds and overrides.
	Librarian Role = "librarian"
	// Admin sets policy and settings, and grants any role.
	Admin Role = "admin"
)

var ranked = []Role{Member, Clerk, Librarian, Admin}

// Parse reads a role that a person can hold, which Public is not.
func Parse(name string) (Role, error) {
	if !slices.Contains(ranked, Role(name)) {
		return "", fault.Invalid("role", "%q is not a role.", name).Then("Use member, clerk, librarian or admin.")
	}
	return Role(name), nil
}

// Includes reports whether r may do all that other may.
func (r Role) Includes(other Role) bool {
	return slices.Index(ranked, r) >= slices.Index(ranked, other)
}
