// Release builds a static archive for each system, and their checksums. Run it from the top of the checkout:
//
//	go run ./cmd/internal/release [-out dist] [linux/amd64 ...]
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

var (
	systems  = []string{"linux/amd64", "linux/arm64", "windows/amd64", "darwin/amd64", "darwin/arm64"}
	programs = []string{"./cmd/carrel", "./cmd/carrel-escpos", "./cmd/carrel-scanner"}
	papers   = []string{"LICENSE", "README.md", "examples/deploy/carrel.yaml", "examples/deploy/carrel.service"}
)

func main() {
	out := flag.String("out", "dist", "the folder for the archives")
	if flag.Parse(); flag.NArg() > 0 {
		systems = flag.Args()
	}
	if err := release(*out); err != nil {
		log.Fatal(err)
	}
}

func release(out string) error {
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, system := range systems {
		name, archive, err := build(system)
		if err != nil {
			return fmt.Errorf("%s: %w", system, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), archive, 0o644); err != nil {
			return err
		}
		fmt.Fprintf(io.MultiWriter(&sums, os.Stdout), "%x  %s\n", sha256.Sum256(archive), name)
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), sums.Bytes(), 0o644)
}

// build returns an archive that unpacks into one folder, named as it is.
func build(system string) (name string, archive []byte, err error) {
	stage, err := os.MkdirTemp("", "carrel-release-")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(stage)
	goos, goarch, _ := strings.Cut(system, "/")
	name = "carrel-" + goos + "-" + goarch
	if err := fill(filepath.Join(stage, name), goos, goarch); err != nil {
		return "", nil, err
	}
	var packed bytes.Buffer
	if goos == "windows" {
		files := zip.NewWriter(&packed)
		err = errors.Join(files.AddFS(os.DirFS(stage)), files.Close())
		return name + ".zip", packed.Bytes(), err
	}
	compressed := gzip.NewWriter(&packed)
	files := tar.NewWriter(compressed)
	err = errors.Join(files.AddFS(os.DirFS(stage)), files.Close(), compressed.Close())
	return name + ".tar.gz", packed.Bytes(), err
}

func fill(folder, goos, goarch string) error {
	compile := exec.Command("go", append([]string{"build", "-trimpath", "-ldflags=-s -w", "-o", folder + "/"}, programs...)...)
	compile.Env, compile.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+goos, "GOARCH="+goarch), os.Stderr
	if err := compile.Run(); err != nil {
		return err
	}
	for _, paper := range papers {
		content, err := os.ReadFile(paper)
		if err == nil {
			err = os.WriteFile(filepath.Join(folder, filepath.Base(paper)), content, 0o644)
		}
		if err != nil {
			return err
		}
	}
	return os.CopyFS(filepath.Join(folder, "docs"), os.DirFS("docs"))
}
