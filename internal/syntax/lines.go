package syntax

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
)

// Line is one line of a file, without its end. Numbers start at 1.
type Line struct {
	Number int
	Text   string
}

// Lines reads a file of any size as Decode reads a spec, one line at a time. It stops after an error,
// which names the line.
func Lines(file io.Reader) iter.Seq2[Line, error] {
	return func(yield func(Line, error) bool) {
		r := lineReader{in: bufio.NewReaderSize(file, 64<<10)}
		for line := (Line{Number: 1}); ; line.Number++ {
			var err error
			if line.Text, err = r.next(line.Number == 1); errors.Is(err, io.EOF) {
				return
			} else if err != nil {
				err = fmt.Errorf("line %d: %w", line.Number, err)
			}
			if !yield(line, err) || err != nil {
				return
			}
		}
	}
}

type lineReader struct {
	in *bufio.Reader
	// order is nil for UTF-8.
	order   binary.ByteOrder
	raw     []byte
	afterCR bool
}

func (r *lineReader) next(first bool) (text string, err error) {
	var fault *Error
	if first {
		head, err := r.in.Peek(sniffed)
		if err != nil && !errors.Is(err, io.EOF) {
			return "", err
		}
		if r.order, fault = utf16Order(head); fault != nil {
			return "", plain(fault)
		}
	}
	if err := r.readRaw(); err != nil {
		return "", err
	}
	if r.order != nil {
		text, fault = decodeUTF16(r.raw, r.order)
	} else {
		text, fault = decodeUTF8(string(r.raw))
	}
	if fault != nil {
		return "", plain(fault)
	}
	// Files that were joined have a mark at the start of each part.
	return strings.TrimLeft(text, "\uFEFF"), nil
}

func plain(fault *Error) error { return errors.New(fault.Message + "; " + fault.Suggestion) }

// readRaw fills raw with the bytes up to the next line end.
func (r *lineReader) readRaw() error {
	for r.raw = r.raw[:0]; ; {
		b, err := r.in.ReadByte()
		if errors.Is(err, io.EOF) && len(r.raw) > 0 {
			return nil
		} else if err != nil {
			return err
		}
		r.raw = append(r.raw, b)
		unit, start := uint16(b), len(r.raw)-1
		if r.order != nil {
			if len(r.raw)%2 == 1 {
				continue
			}
			start--
			unit = r.order.Uint16(r.raw[start:])
		}
		restOfEnd := r.afterCR && unit == '\n'
		if r.afterCR = unit == '\r'; unit == '\n' || unit == '\r' {
			if r.raw = r.raw[:start]; !restOfEnd {
				return nil
			}
		}
	}
}
