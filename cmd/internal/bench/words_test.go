package bench

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/carrel-ils/carrel/catalog"
)

// writer makes titles and names whose words follow Zipf's law, as a real catalogue's do.
type writer struct {
	random       *rand.Rand
	words, names []string
	word, name   *rand.Zipf
}

const commonWords = `the of and a in to history for life on new world with guide american book art love war introduction story from
	science social law great little music man time english century modern theory children house night practice women health study`

func newWriter() *writer {
	w := &writer{random: rand.New(rand.NewPCG(1, 2)), words: strings.Fields(commonWords)}
	for len(w.words) < 200_000 {
		w.words, w.names = append(w.words, w.invent()), append(w.names, w.invent())
	}
	w.word, w.name = rand.NewZipf(w.random, 1.07, 2, uint64(len(w.words)-1)), rand.NewZipf(w.random, 1.01, 30, uint64(len(w.names)-1))
	return w
}

var (
	onsets = strings.Fields("b c d f g h j k l l m m n n p r r s s t t v w z br ch cl cr dr fl gr pl pr qu sh sp st th tr")
	vowels = strings.Fields("a a a e e e i i o o u y ai ea ie io ou é")
	codas  = strings.Split(",,,,,,,,l,m,n,n,r,r,s,t,x,ck,nd,ng,nt,st", ",")
)

func (w *writer) invent() (word string) {
	for range 2 + w.random.IntN(2) {
		word += onsets[w.random.IntN(len(onsets))] + vowels[w.random.IntN(len(vowels))] + codas[w.random.IntN(len(codas))]
	}
	return word
}

func (w *writer) phrase(n int) string {
	words := make([]string, n)
	for i := range words {
		words[i] = w.words[w.word.Uint64()]
	}
	return strings.Join(words, " ")
}

func (w *writer) person() (first, last string) {
	return w.names[w.name.Uint64()%3000], w.names[w.name.Uint64()]
}

func (w *writer) title(n int) catalog.TitleDetails {
	first, last := w.person()
	return catalog.TitleDetails{
		Name: w.phrase(2 + w.random.IntN(7)), Authors: []string{first + " " + last}, Subjects: []string{w.phrase(2)}, ISBNs: []string{isbn(n)},
		Publisher: w.names[w.random.IntN(500)], Year: 1950 + n%75, CallNumber: fmt.Sprintf("%03d.%d", w.random.IntN(1000), w.random.IntN(100)),
	}
}

func isbn(n int) string {
	body, sum := fmt.Sprintf("978%09d", int64(n)*7919%1_000_000_000), 0
	for i, digit := range body {
		sum += (1 + 2*(i%2)) * int(digit-'0')
	}
	return fmt.Sprint(body, (10-sum%10)%10)
}

func barcode(n int) string { return fmt.Sprintf("3%08d", n) }
func card(n int) string    { return fmt.Sprintf("%06d", n) }
