package syntax

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

var lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Decode turns the bytes of a spec into UTF-8 with "\n" line ends and no byte-order mark.
// With an error it returns as much text as it could make out, for showing the faulty line.
func Decode(src []byte) (string, *Error) {
	if len(src) > MaxSize {
		return "", &Error{Pos{1, 1}, "limit", fmt.Sprintf("the spec is larger than the limit of %d MiB", MaxSize>>20), ""}
	}
	switch order, err := utf16Order(src); {
	case err != nil:
		return "", err
	case order != nil:
		return decodeUTF16(src[2:], order)
	}
	return decodeUTF8(lineEnds.Replace(strings.TrimLeft(string(src), "\uFEFF")))
}

// sniffed is how many bytes tell a file's encoding.
const sniffed = 8

// utf16Order returns the byte order that a file's mark gives, or nil if the file is to be read as UTF-8.
func utf16Order(src []byte) (binary.ByteOrder, *Error) {
	starts := func(mark string) bool { return bytes.HasPrefix(src, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return nil, encodingError("", "the file is in UTF-32")
	case starts("\xff\xfe"):
		return binary.LittleEndian, nil
	case starts("\xfe\xff"):
		return binary.BigEndian, nil
	case bytes.Count(src[:min(len(src), sniffed)], []byte{0}) >= 2:
		return nil, encodingError("", "the file is not UTF-8 text: it looks like UTF-16 without a byte-order mark, or binary data")
	}
	return nil, nil
}

func decodeUTF8(text string) (string, *Error) {
	for i, r := range text {
		if r == utf8.RuneError && !strings.HasPrefix(text[i:], "\uFFFD") {
			cause := fmt.Sprintf("byte 0x%02X is not UTF-8: the file seems to be in another encoding, such as Windows-1252 or Latin-1", text[i])
			return strings.ToValidUTF8(text, "\uFFFD"), encodingError(text[:i], cause)
		}
	}
	return text, nil
}

func decodeUTF16(src []byte, order binary.ByteOrder) (string, *Error) {
	var out strings.Builder
	for len(src) >= 2 {
		r, size := rune(order.Uint16(src)), 2
		if utf16.IsSurrogate(r) {
			if len(src) < 4 {
				break
			}
			if r, size = utf16.DecodeRune(r, rune(order.Uint16(src[2:]))), 4; r == utf8.RuneError {
				break
			}
		}
		out.WriteRune(r)
		src = src[size:]
	}
	text := lineEnds.Replace(out.String())
	if len(src) > 0 {
		return text, encodingError(text, "the file is marked as UTF-16 but holds half a character here")
	}
	return text, nil
}

// encodingError reports a fault that follows the given text.
func encodingError(before, cause string) *Error {
	lastLine := before[strings.LastIndexByte(before, '\n')+1:]
	pos := Pos{strings.Count(before, "\n") + 1, utf8.RuneCountInString(lastLine) + 1}
	return &Error{pos, "encoding", cause, "save the file as UTF-8"}
}
