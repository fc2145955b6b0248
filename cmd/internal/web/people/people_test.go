package people_test

import (
	"bytes"
	"cmp"
	"image"
	"image/color"
	"image/jpeg"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/carrel-ils/carrel/circulation"
	"github.com/carrel-ils/carrel/cmd/internal/web/webtest"
	"github.com/carrel-ils/carrel/policy/role"
)

func TestAMemberFromJoiningToErasure(t *testing.T) {
	d := webtest.Start(t, "community")
	v := webtest.As(t, d, role.Librarian)
	fields := []string{"first_name", "Inês", "last_name", "Chávez", "national_id", "123-45-6789", "attributes", "year = 3", "max_loans", "1"}
	v.Post("/members/new", fields...).Want(422, `value="Chávez"`, `id="f-address-remarks"><p class="mistake"`).Lacks("6789")
	v.Post("/members/new", append(fields, "address", "1 Hill Road")...).Want(200, "with the card 000002", "Loans 0 of 1", "Year 3", "Nothing is on loan")
	v.Get("/members?q=chavez").Want(200, "Inês Chávez")
	v.Get("/members/suggest?q=ines").Want(200, `"Value":"000002"`)
	v.Get("/members/2/edit").Want(200, "year = 3").Lacks("6789")
	for range 2 {
		v.Post("/members/2/card", "old_card", "000002", "key", "k").Want(200, "The new card is 000003")
	}
	v.Post("/members/2/suspend", "reason", "Moved away").Want(200, "Cannot borrow now", "Moved away")
	v.Post("/members/2/reinstate").Want(200, "Can borrow now")

	own := webtest.LogIn(t, d, webtest.Must(t, d.App.Library.Member, circulation.MemberRequest{MemberID: 2}))
	own.Get("/members/2/export").Want(200, "1 Hill Road").Lacks("123-45-6789", "argon2")
	v.Post("/members/2/remove").Want(200, "Undo: restore the member")
	v.Post("/members/2/restore").Want(200, "a member again")
	own.Get("/account").Want(200, "Log in").Lacks("Inês")
	v.Post("/members/2/erase", "confirm", "2").Want(422, "Type 000003")
	v.Post("/members/2/erase", "confirm", "000003").Want(200, "erased").Lacks("Chávez")
}

func TestMoney(t *testing.T) {
	d := webtest.Start(t, "public")
	webtest.As(t, d, role.Member)
	v := webtest.As(t, d, role.Librarian)
	v.Post("/members/1/charge", "charge", "5", "kind", "damage").Want(200, "Owes $5.00")
	v.Post("/members/1/pay", "amount", "6").Want(409, `value="6"`)
	v.Post("/members/1/pay", "amount", "2", "method", "card").Want(422, `id="f-reference-remarks"><p class="mistake"`)
	for range 2 {
		v.Post("/members/1/pay", "amount", "2", "method", "card", "reference", "T-17", "towards", "charge:1", "key", "k").Want(200, "Receipt 1", "Owes $3.00")
	}
	v.Post("/members/1/pay", "amount", "1", "key", "k").Want(422, "sent once already")
	v.Post("/members/1/remove").Want(409, "owes 3.00")
	v.Post("/members/1/waive", "amount", "1").Want(200, "Owes $2.00")
	v.Post("/ledger/1/reverse").Want(200, "In credit by $2.00")
	v.Post("/members/1/refund", "amount", "2").Want(200, "Receipt 2", "Owes $0.00")
}

// sidewaysPhoto is white on the left and black on the right, and says that it must be turned clockwise.
func sidewaysPhoto(t *testing.T) []byte {
	picture := image.NewGray(image.Rect(0, 0, 2400, 1200))
	for i := range picture.Pix {
		if i%2400 < 1200 {
			picture.Pix[i] = 255
		}
	}
	var plain bytes.Buffer
	if err := jpeg.Encode(&plain, picture, nil); err != nil {
		t.Fatal(err)
	}
	exif := "Exif\x00\x00MM\x00\x2a\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x06\x00\x00taken at home"
	return slices.Concat([]byte{0xff, 0xd8, 0xff, 0xe1, 0, byte(len(exif) + 2)}, []byte(exif), plain.Bytes()[2:])
}

func TestPhotosAreCheckedShrunkAndTurnedUpright(t *testing.T) {
	v := webtest.As(t, webtest.Start(t, "public"), role.Librarian)
	upload := func(content []byte) webtest.Reply {
		var body bytes.Buffer
		parts := multipart.NewWriter(&body)
		file, err := parts.CreateFormFile("photo", "me.jpg")
		if err == nil {
			_, err = file.Write(content)
		}
		if err := cmp.Or(err, parts.Close()); err != nil {
			t.Fatal(err)
		}
		return v.Send(http.MethodPost, "/members/1/photo", parts.FormDataContentType(), &body)
	}
	photo := sidewaysPhoto(t)
	upload([]byte(`<svg xmlns="http://www.w3.org/2000/svg"/>`)).Want(422, "not a picture", `value="librarian"`)
	upload(photo[:len(photo)/2]).Want(422, "not a picture")
	upload(photo).Want(200, "Photo of Test librarian")

	served := v.Get("/members/1/photo")
	served.Lacks("taken at home")
	got, err := jpeg.Decode(strings.NewReader(served.Body))
	if err != nil {
		t.Fatal(err)
	}
	light := func(x, y int) bool { return color.GrayModel.Convert(got.At(x, y)).(color.Gray).Y > 128 }
	if got.Bounds() != image.Rect(0, 0, 480, 480) || !light(400, 50) || light(50, 400) {
		t.Errorf("the photo is %v, and light at the top: %t", got.Bounds(), light(400, 50))
	}
}
