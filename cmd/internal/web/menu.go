package web

import (
	"net/http"
	"slices"
	"strings"

	"github.com/carrel-ils/carrel/policy/role"
)

// Area is a part of the navigation.
type Area string

// The areas. Account is the row of tabs on a member's own pages, and the others are groups of the staff's menu.
const (
	FrontDesk      Area = "Front desk"
	Collection     Area = "Collection"
	People         Area = "People"
	Reports        Area = "Overview"
	Administration Area = "Administration"
	Account        Area = "Your account"
)

// Link is an entry of the navigation. It is shown to those who have the role of its path's GET route.
type Link struct {
	Area        Area
	Label, Path string
	// Also is another path under which the link counts as the current one.
	Also string
}

// AddLink puts links at the end of their areas.
func (s *Site) AddLink(links ...Link) { s.links = append(s.links, links...) }

type menuLink struct {
	Label, Path string
	Current     bool
}

type menuGroup struct {
	Label string
	Links []menuLink
}

// mayOpen reports whether the visitor has the role of the page at a path.
func (v *Visit) mayOpen(path string) bool {
	return slices.ContainsFunc(v.Site.routes, func(r Route) bool {
		return r.Method == http.MethodGet && strings.TrimSuffix(r.Path, "{$}") == path && v.Is(r.Role)
	})
}

// currentLink is the one with the longest path that leads to this page.
func (v *Visit) currentLink() (current Link) {
	under := func(path string) bool { return path != "" && strings.HasPrefix(v.R.URL.Path+"/", path+"/") }
	for _, link := range v.Site.links {
		if (under(link.Path) || under(link.Also)) && len(link.Path) > len(current.Path) {
			current = link
		}
	}
	return current
}

func (v *Visit) menus() (staff []menuGroup, tabs []menuLink) {
	current := v.currentLink()
	linksOf := func(area Area) (links []menuLink) {
		for _, link := range v.Site.links {
			if link.Area == area && v.mayOpen(link.Path) {
				links = append(links, menuLink{T(link.Label), link.Path, link == current})
			}
		}
		return links
	}
	for _, area := range []Area{FrontDesk, Collection, People, Reports, Administration} {
		if links := linksOf(area); len(links) > 0 && v.Is(role.Clerk) {
			staff = append(staff, menuGroup{T(string(area)), links})
		}
	}
	if current.Area == Account {
		tabs = linksOf(Account)
	}
	return staff, tabs
}
