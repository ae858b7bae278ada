package picture

import (
	"bytes"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/sys/unix"
)

// stderrOf gives what C libraries write there during a call.
func stderrOf(t *testing.T, call func()) string {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "stderr"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	original, err := unix.Dup(unix.Stderr)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = unix.Close(original) }()
	if err := unix.Dup2(int(file.Fd()), unix.Stderr); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = unix.Dup2(original, unix.Stderr) }()
	call()
	written, _ := os.ReadFile(file.Name())
	return string(written)
}

func TestAPNGWithABadColourProfileIsReadInSilence(t *testing.T) {
	const afterHeader = 33
	want := noiseOf(9, 7)
	file, _ := PNG(want)
	file = slices.Insert(file, afterHeader, chunkOf("iCCP", []byte("profile\x00\x00not deflated"))...)

	if stderrOf(t, func() { _, _ = decodeWithOpenCV(file, header{"png", 9, 7}, "bgr") }) == "" {
		t.Skip("this libpng has nothing against the profile")
	}
	noise := stderrOf(t, func() {
		if got, err := Decompress("", file); err != nil || !bytes.Equal(got.RGB, want.RGB) {
			t.Errorf("the pixels changed: %v", err)
		}
		// This order of colours is always left to OpenCV.
		if _, err := Decompress("rgb8; png compressed rgb8", file); err != nil {
			t.Error(err)
		}
	})
	if noise != "" {
		t.Errorf("libpng said %q", noise)
	}
}

func TestADamagedPNGNeverGivesOtherPixels(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	want := noiseOf(90, 70) // enough for several chunks of pixels
	whole, _ := PNG(want)
	stderrOf(t, func() {
		for trial := range 2000 {
			file := slices.Clone(whole)
			file[rng.IntN(len(file))] ^= 1 << rng.IntN(8)
			if trial%4 == 0 {
				file = file[:rng.IntN(len(file))]
			}
			if got, err := Decompress("", file); err == nil && !bytes.Equal(got.RGB, want.RGB) {
				t.Errorf("trial %d gave a wrong image", trial)
			}
		}
	})
}
