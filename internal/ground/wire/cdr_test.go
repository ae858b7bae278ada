package wire

import (
	"encoding/binary"
	"errors"
	"testing"
)

func TestAROS1MessageIsNamedWhateverItsSequenceNumber(t *testing.T) {
	const afterSequence = "\x64\x00\x00\x00\x05\x00\x00\x00" + "\x03\x00\x00\x00cam" + "\x04\x00\x00\x00jpeg" + "\x02\x00\x00\x00\xff\xd8"
	// As bytes, 0 and 256 are how CDR starts.
	for _, sequence := range []uint32{0, 1, 256, 70000} {
		data := append(binary.LittleEndian.AppendUint32(nil, sequence), afterSequence...)
		if err := Unmarshal(data, &CompressedImage{}); !errors.Is(err, errROS1) {
			t.Errorf("%d: %v", sequence, err)
		}
	}
	if err := Unmarshal([]byte("neither one thing nor the other"), &CompressedImage{}); err == nil || errors.Is(err, errROS1) {
		t.Error(err)
	}
}
