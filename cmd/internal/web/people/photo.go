package people

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/jpeg"
	_ "image/png"
	"io"
	"net/http"
	"slices"
	"sync"

	"golang.org/x/image/draw"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web"
	"github.com/carrel-ils/carrel/members"
	"github.com/carrel-ils/carrel/policy/fault"
)

const (
	largestUpload = 16 << 20
	mostPixels    = 52_000_000
	portraitSide  = 480
)

// shrinking lets one picture at a time be held in memory whole.
var shrinking sync.Mutex

func servePhoto(v *web.Visit, m members.Member) error {
	photo, err := v.Library.Photo(v.Context(), circulation.MemberRequest{MemberID: m.ID})
	if err != nil {
		return err
	}
	v.W.Header().Set("Content-Type", photo.MediaType)
	_, _ = v.W.Write(photo.Data) // A browser that has gone needs no answer.
	return nil
}

func setPhoto(v *web.Visit, m members.Member) (err error) {
	request := circulation.SetPhotoRequest{Card: m.Card}
	if !v.Checked("delete") {
		if request.Photo, err = uploadedPortrait(v.R); err != nil {
			return err
		}
	}
	_, err = v.Library.SetPhoto(v.Context(), request)
	return done(v, m, err, "The photo is changed.")
}

// uploadedPortrait draws the upload afresh as a small square, so nothing but its pixels is kept: not even where it was taken.
func uploadedPortrait(r *http.Request) ([]byte, error) {
	refusal := fault.Invalid("photo", "That is not a picture that Carrel can use.").Then("Choose a JPEG or PNG file of up to 50 megapixels.")
	file, _, err := r.FormFile("photo")
	if err != nil {
		return nil, refusal
	}
	defer file.Close()
	data, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	if size, _, err := image.DecodeConfig(bytes.NewReader(data)); err != nil || int64(size.Width)*int64(size.Height) > mostPixels {
		return nil, refusal
	}
	shrinking.Lock()
	defer shrinking.Unlock()
	whole, _, err := image.Decode(bytes.NewReader(data))
	if err != nil || whole.Bounds().Empty() {
		return nil, refusal
	}
	portrait := square(whole)
	for range quarterTurns(data) {
		portrait = turnClockwise(portrait)
	}
	var out bytes.Buffer
	err = jpeg.Encode(&out, portrait, &jpeg.Options{Quality: 85})
	return out.Bytes(), err
}

func square(whole image.Image) *image.RGBA {
	bounds := whole.Bounds()
	side := min(bounds.Dx(), bounds.Dy())
	middle := image.Rect(0, 0, side, side).Add(bounds.Min).Add(image.Pt(bounds.Dx()-side, bounds.Dy()-side).Div(2))
	small := image.NewRGBA(image.Rect(0, 0, min(side, portraitSide), min(side, portraitSide)))
	draw.Draw(small, small.Rect, image.White, image.Point{}, draw.Src)
	draw.BiLinear.Scale(small, small.Rect, whole, middle, draw.Over, nil)
	return small
}

func turnClockwise(from *image.RGBA) *image.RGBA {
	to, side := image.NewRGBA(from.Rect), from.Rect.Dx()
	for y := range side {
		for x := range side {
			to.SetRGBA(side-1-y, x, from.RGBAAt(x, y))
		}
	}
	return to
}

// quarterTurns reads how a phone was held, from the orientation in the first directory of a JPEG's Exif data.
func quarterTurns(file []byte) int {
	const orientationTag, entrySize = 0x0112, 12
	_, tiff, _ := bytes.Cut(file[:min(len(file), 1<<16)], []byte("Exif\x00\x00"))
	if len(tiff) < 10 {
		return 0
	}
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	directory := tiff[min(order.Uint32(tiff[4:]), uint32(len(tiff)-2)):]
	entries := directory[2:min(len(directory), 2+int(order.Uint16(directory))*entrySize)]
	for entry := range slices.Chunk(entries, entrySize) {
		if len(entry) == entrySize && order.Uint16(entry) == orientationTag {
			return map[uint16]int{6: 1, 3: 2, 8: 3}[order.Uint16(entry[8:])]
		}
	}
	return 0
}
