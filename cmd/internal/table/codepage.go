package table

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// A code page is scored by how much its reading of the bytes looks like a
// language that it is used for: about one point for each byte that does.
type codePage struct {
	name     string
	encoding encoding.Encoding
	// handicap is the evidence needed to beat the commonest code page.
	handicap float64
	score    func(text []rune, page encoding.Encoding) float64
}

const (
	western     = "éèêëáàâäãåæçíìîïñóòôöõøœúùûüß"
	punctuation = "‘’‚“”„–—…«»°€£©®™·•§№\u00A0"
	mojibake    = -2.0
)

var codePages = []codePage{
	{"windows-1252", charmap.Windows1252, 0, latin(western, "áéíóúþæöð")},
	{"windows-1250", charmap.Windows1250, 1.5, latin("", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ")},
	{"windows-1254", charmap.Windows1254, 1.5, latin("", "çğıİöşüâî")},
	{"windows-1257", charmap.Windows1257, 2, latin("", "ąčęėįšųūž", "āčēģīķļņšūž")},
	{"macintosh", charmap.Macintosh, 2, latin(western)},
	{"ibm850", charmap.CodePage850, 2, latin(western)},
	{"windows-1251", charmap.Windows1251, 0.5, alphabet("оеаинтсрвлкмдпуяі")},
	{"koi8-r", charmap.KOI8R, 2, alphabet("оеаинтсрвлкмдпуя")},
	{"ibm866", charmap.CodePage866, 2, alphabet("оеаинтсрвлкмдпуя")},
	{"windows-1253", charmap.Windows1253, 1.5, alphabet("αοιετσνηυρπκμλςάέίό")},
	{"windows-1255", charmap.Windows1255, 3, alphabet("יוהלארתבמשנםעד")},
	{"windows-1256", charmap.Windows1256, 3, alphabet("اليمونرتبةعدسفه")},
	{"euc-kr", korean.EUCKR, 0.5, twoByte(1.9, 0xA1, 0xB0, 0xC8)},
	{"gbk", simplifiedchinese.GBK, 0.5, twoByte(1.8, 0xA1, 0xB0, 0xD7)},
	{"shift_jis", japanese.ShiftJIS, 0.5, twoByte(1.8, 0x40, 0x81, 0x98)},
	{"big5", traditionalchinese.Big5, 1, twoByte(1.7, 0x40, 0xA4, 0xC6)},
}

func guessCodePage(sample []byte) charset {
	var best charset
	highest := math.Inf(-1)
	for _, page := range codePages {
		decoded, _ := page.encoding.NewDecoder().Bytes(sample)
		if score := page.score([]rune("  "+string(decoded)+" "), page.encoding) - page.handicap; score > highest {
			best, highest = charset{name: page.name, Encoding: page.encoding}, score
		}
	}
	return best
}

// sumLetters scores what is not ASCII, leaving to letter only the letters that
// could stand where they do.
func sumLetters(text []rune, letter func(i int) float64) (sum float64) {
	for i := 2; i < len(text)-1; i++ {
		switch r := text[i]; {
		case r < utf8.RuneSelf:
		case r == '’' || r == '\u00A0' || strings.ContainsRune(punctuation, r) && (!unicode.IsLetter(text[i-1]) || !unicode.IsLetter(text[i+1])):
			sum += 0.7
		case r == utf8.RuneError || unicode.IsControl(r) || unicode.IsUpper(r) && unicode.IsLower(text[i-1]):
			sum += mojibake
		case !unicode.IsLetter(r):
			sum -= 0.5
		default:
			sum += letter(i)
		}
	}
	return sum
}

// latin gives the score of the best language. Catalogues mix languages, so
// the letters of mixed score nearly as well together.
func latin(mixed string, languages ...string) func([]rune, encoding.Encoding) float64 {
	return func(text []rune, _ encoding.Encoding) float64 {
		score := func(letters string, each float64) float64 {
			return sumLetters(text, func(i int) float64 {
				switch {
				case text[i-1] >= utf8.RuneSelf && text[i-2] >= utf8.RuneSelf:
					return -0.5
				case strings.ContainsRune(letters, unicode.ToLower(text[i])) || text[i] == 'İ':
					return each
				}
				return 0
			})
		}
		best := score(mixed, 0.92)
		for _, letters := range languages {
			best = max(best, score(letters, 1))
		}
		return best
	}
}

// alphabet scores a script whose words hold no Latin letters.
func alphabet(frequent string) func([]rune, encoding.Encoding) float64 {
	return func(text []rune, _ encoding.Encoding) float64 {
		return sumLetters(text, func(i int) float64 {
			switch {
			case isASCIILetter(text[i-1]) || isASCIILetter(text[i+1]):
				return -1
			case !strings.ContainsRune(frequent, unicode.ToLower(text[i])):
				return 0.4
			case unicode.IsUpper(text[i]) && unicode.IsLetter(text[i-1]):
				return 0.7
			}
			return 1
		})
	}
}

// twoByte scores an East Asian code page, which keeps its everyday characters
// under one range of first bytes.
func twoByte(each float64, lowestSecond, firstFrom, firstTo byte) func([]rune, encoding.Encoding) float64 {
	return func(text []rune, page encoding.Encoding) (sum float64) {
		encoder := page.NewEncoder()
		for i, r := range text {
			if r < utf8.RuneSelf {
				continue
			}
			code, err := encoder.String(string(r))
			switch {
			case err != nil || r == utf8.RuneError:
				sum += 2 * mojibake
			case isASCIILetter(text[i-1]) || isASCIILetter(text[i+1]):
			case len(code) == 2 && code[0] >= firstFrom && code[0] <= firstTo && code[1] >= lowestSecond:
				sum += each
			case len(code) == 2:
				sum += 0.6
			}
		}
		return sum
	}
}
