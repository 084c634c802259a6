package syntax

import (
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func TestLinesReadsAsDecodeDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "é", "😀", "\u0a0d", "\u0d0a", " ", "\n", "\r", "\r\n"}
	for range 3000 {
		text := ""
		for range random.IntN(12) {
			text += pieces[random.IntN(len(pieces))]
		}
		src := []byte([]string{"", "\uFEFF"}[random.IntN(2)] + text)
		if order := []binary.AppendByteOrder{nil, binary.LittleEndian, binary.BigEndian}[random.IntN(3)]; order != nil {
			src = nil
			for _, unit := range utf16.Encode([]rune("\uFEFF" + text)) {
				src = order.AppendUint16(src, unit)
			}
		}
		src = src[:max(0, len(src)-random.IntN(4)/3)]

		want, fault := Decode(src)
		var got strings.Builder
		var failure error
		for line, err := range Lines(iotest.OneByteReader(strings.NewReader(string(src)))) {
			got.WriteString(line.Text + "\n")
			failure = err
		}
		if fault != nil {
			if cause := fmt.Sprintf("line %d: %s", fault.Pos.Line, fault.Message); failure == nil || !strings.HasPrefix(failure.Error(), cause) {
				t.Fatalf("%q gives %v, want %s", src, failure, cause)
			}
		} else if failure != nil || got.String() != want && got.String() != want+"\n" {
			t.Fatalf("%q gives %q, %v; want %q", src, got.String(), failure, want)
		}
	}
}
