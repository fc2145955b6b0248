package members

import (
	"bytes"
	"image"
	_ "image/jpeg" // Photos are JPEG or PNG.
	_ "image/png"

	"github.com/carrel-ils/carrel/policy/fault"
)

// Photo is a member's picture.
type Photo struct {
	// MediaType is image/jpeg or image/png, found from the content.
	MediaType string `json:"media_type"`
	Data      []byte `json:"data"`
}

// The largest photo that is stored.
const (
	MaxPhotoBytes = 1 << 20
	MaxPhotoSide  = 2048
)

// ReadPhoto checks that data is a whole JPEG or PNG picture within the limits.
func ReadPhoto(data []byte) (Photo, error) {
	config, format, err := image.DecodeConfig(bytes.NewReader(data))
	if err == nil && (len(data) > MaxPhotoBytes || max(config.Width, config.Height) > MaxPhotoSide) {
		return Photo{}, fault.Invalid("photo", "The photo is too large.").Then("Use one of at most 1 MiB and %d pixels a side.", MaxPhotoSide)
	}
	if err == nil {
		_, _, err = image.Decode(bytes.NewReader(data))
	}
	if err != nil || format != "jpeg" && format != "png" {
		return Photo{}, fault.Invalid("photo", "The photo is not a JPEG or PNG picture.").Then("Save it in one of those formats.")
	}
	return Photo{MediaType: "image/" + format, Data: data}, nil
}
