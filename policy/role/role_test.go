package role_test

import (
	"testing"

	"github.com/carrel-ils/carrel/policy/role"
)

func TestEachRoleIncludesThoseBefore(t *testing.T) {
	order := []role.Role{role.Public, role.Member, role.Clerk, role.Librarian, role.Admin}
	for i, holder := range order {
		for j, needed := range order {
			if holder.Includes(needed) != (i >= j) {
				t.Errorf("%s includes %s: %t", holder, needed, i < j)
			}
		}
		if _, err := role.Parse(string(holder)); (err == nil) != (i > 0) {
			t.Errorf("parsing %s gave %v", holder, err)
		}
	}
	if role.Role("root").Includes(role.Member) || role.Role("").Includes(role.Member) {
		t.Error("an unknown role has a member's rights")
	}
}
