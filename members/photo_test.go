package members_test

import (
	"bytes"
	"errors"
	"image"
	"image/gif"
	"image/jpeg"
	"image/png"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/members"
)

func TestReadPhoto(t *testing.T) {
	var asPNG, asJPEG, asGIF, wide bytes.Buffer
	small := image.NewGray(image.Rect(0, 0, 8, 8))
	if err := errors.Join(png.Encode(&asPNG, small), jpeg.Encode(&asJPEG, small, nil), gif.Encode(&asGIF, small, nil),
		png.Encode(&wide, image.NewGray(image.Rect(0, 0, members.MaxPhotoSide+1, 1)))); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct{ data, want string }{
		"PNG":       {asPNG.String(), "image/png"},
		"JPEG":      {asJPEG.String(), "image/jpeg"},
		"GIF":       {asGIF.String(), "not a JPEG or PNG"},
		"SVG":       {"<svg/>", "not a JPEG or PNG"},
		"empty":     {"", "not a JPEG or PNG"},
		"cut short": {asPNG.String()[:asPNG.Len()-20], "not a JPEG or PNG"},
		"too wide":  {wide.String(), "too large"},
		"too heavy": {asPNG.String() + strings.Repeat(" ", members.MaxPhotoBytes), "too large"},
	} {
		photo, err := members.ReadPhoto([]byte(c.data))
		got := photo.MediaType
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%s gave %q, want %q", name, got, c.want)
		}
	}
}
