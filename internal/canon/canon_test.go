package canon

import (
	"crypto/sha256"
	"encoding/binary"
	"strings"
	"testing"
)

func TestHashIsThatOfThePlainEncodingAtEveryLength(t *testing.T) {
	for length := range 600 {
		text := strings.Repeat("x", length)
		plain := append(binary.BigEndian.AppendUint64(nil, uint64(length)), text...)
		plain = append(binary.BigEndian.AppendUint64(plain, 7), make([]byte, sha256.Size)...)
		if New(text).Int(7).Hash(Sum{}).Sum() != sha256.Sum256(plain) {
			t.Fatalf("the hash differs after a text of %d bytes", length)
		}
	}
}
