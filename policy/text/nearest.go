package text

import "strings"

// Nearest returns the valid name that is the fewest edits from name, for a
// "did you mean". It returns "" when there are no valid names.
func Nearest(name string, valid []string) string {
	const longestCompared = 64
	typed := []rune(strings.ToLower(name))
	typed = typed[:min(len(typed), longestCompared)]
	best, fewest := "", 0
	for _, candidate := range valid {
		if edits := editDistance(typed, []rune(strings.ToLower(candidate))); best == "" || edits < fewest {
			best, fewest = candidate, edits
		}
	}
	return best
}

func editDistance(a, b []rune) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			replace := diagonal
			if a[i] != b[j] {
				replace++
			}
			diagonal = row[j+1]
			row[j+1] = min(replace, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
