// Package browser holds the tests that drive the pages in headless Chromium.
// They need chromium, pdftoppm and zbarimg on the PATH, and AXE_CORE set to axe-core's axe.min.js.
package browser
