package text

import "strconv"

// Count returns a number with its English noun, such as "1 copy" or "2 copies".
func Count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return strconv.Itoa(n) + " " + many
}
