package demo

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	mathrand "math/rand/v2"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/members"
)

var inks = []color.RGBA{
	{0x2f, 0x5d, 0x50, 0xff}, {0x9c, 0x4a, 0x32, 0xff}, {0x34, 0x4e, 0x7a, 0xff}, {0xc9, 0x93, 0x2e, 0xff}, {0x6d, 0x44, 0x6b, 0xff}, {0x4f, 0x86, 0x8e, 0xff},
}

func (s *story) photograph(m members.Member) members.Member {
	var photo bytes.Buffer
	if s.err == nil {
		s.err = png.Encode(&photo, portrait(m.ID))
	}
	return do(s, s.library.SetPhoto, circulation.SetPhotoRequest{Card: m.Card, Photo: photo.Bytes()})
}

// portrait draws a head and shoulders as discs, so that it is nobody's likeness. One seed always gives the same picture.
func portrait(seed int64) image.Image {
	const side = 192
	chance := mathrand.New(mathrand.NewPCG(uint64(seed), 3))
	order := chance.Perm(len(inks))
	ground := inks[order[0]]
	ground.R, ground.G, ground.B = 0xc0+ground.R/4, 0xc0+ground.G/4, 0xc0+ground.B/4
	picture := image.NewPaletted(image.Rect(0, 0, side, side), color.Palette{ground, inks[order[1]], inks[order[2]], inks[order[3]]})
	disc := func(ink uint8, atX, atY, radius int) {
		for i := range picture.Pix {
			if x, y := i%side-atX, i/side-atY; x*x+y*y <= radius*radius {
				picture.Pix[i] = ink
			}
		}
	}
	disc(1, side/2, side+12, 72+chance.IntN(12))
	disc(2, side/2-8+chance.IntN(17), 68, 40+chance.IntN(8))
	disc(3, side/2, 82, 35)
	return picture
}
