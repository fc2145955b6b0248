// Package docs holds the manuals that the daemon shows as Help.
package docs

import (
	"embed"
)

// Manuals has each as Markdown, with its pictures in images.
//
//go:embed member.md clerk.md librarian.md policy.md images
var Manuals embed.FS
