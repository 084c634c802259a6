package wire

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"google.golang.org/protobuf/proto"
)

// Code says which message a frame holds.
type Code byte

// The codes of requests and replies.
const (
	CodeError           Code = 0
	CodeStatusReply     Code = 111
	CodeRead            Code = 116
	CodeUpdate          Code = 118
	CodeBegin           Code = 119
	CodeAbort           Code = 120
	CodeCommit          Code = 121
	CodeStaticUpdate    Code = 122
	CodeStaticRead      Code = 123
	CodeBeginReply      Code = 124
	CodeReadReply       Code = 126
	CodeCommitReply     Code = 127
	CodeStaticReadReply Code = 128
	CodeDescribe        Code = 133
	CodeDescribeReply   Code = 134
)

const (
	// DefaultMaxFrame is the default limit on a frame's length, in bytes.
	DefaultMaxFrame = 16 << 20

	headerSize  = 4
	smallBuffer = 4 << 10
	keptBuffer  = 256 << 10 // larger buffers are not worth holding between frames
)

// ErrFrameTooLarge reports a frame past the limit.
var ErrFrameTooLarge = errors.New("frame is too large")

func tooLarge(size uint64, limit int) error {
	return fmt.Errorf("%w: %d bytes, and the limit is %d", ErrFrameTooLarge, size, limit)
}

// Encode returns the frame of a message, reusing the memory of an earlier one.
func Encode(earlier []byte, code Code, m proto.Message, limit int) ([]byte, error) {
	if cap(earlier) > keptBuffer {
		earlier = nil
	}
	// This package's constructors set every required field, so the check for them is skipped.
	frame, err := proto.MarshalOptions{AllowPartial: true}.MarshalAppend(append(earlier[:0], 0, 0, 0, 0, byte(code)), m)
	if err != nil {
		return nil, err
	}
	size := len(frame) - headerSize
	if size > limit {
		return nil, tooLarge(uint64(size), limit)
	}
	binary.BigEndian.PutUint32(frame, uint32(size))
	return frame, nil
}

// Reader splits a stream into frames.
type Reader struct {
	Limit  int // on the frames to come
	source io.Reader
	buffer bytes.Buffer
}

// NewReader returns a Reader that refuses frames longer than limit before it reads them.
func NewReader(source io.Reader, limit int) *Reader {
	return &Reader{source: source, Limit: limit}
}

// Next returns the next frame. The body is valid until the next call.
// A call that times out loses nothing: another takes up where it stopped.
func (r *Reader) Next() (Code, []byte, error) {
	if err := r.fill(headerSize); err != nil {
		return 0, nil, err
	}
	size := binary.BigEndian.Uint32(r.buffer.Bytes())
	if size == 0 {
		return 0, nil, fmt.Errorf("%w: a frame without a code", ErrMalformed)
	}
	if uint64(size) > uint64(r.Limit) {
		return 0, nil, tooLarge(uint64(size), r.Limit)
	}
	end := headerSize + int(size)
	if err := r.fill(end); err != nil {
		return 0, nil, err
	}
	frame := r.buffer.Next(end)[headerSize:]
	if r.buffer.Cap() > keptBuffer {
		r.buffer = *bytes.NewBuffer(bytes.Clone(r.buffer.Bytes()))
	}
	return Code(frame[0]), frame[1:], nil
}

// Buffered returns the number of bytes that have arrived after the last frame.
func (r *Reader) Buffered() int { return r.buffer.Len() }

// fill reads until the buffer holds n bytes. It grows with what arrives, not with what is announced.
func (r *Reader) fill(n int) error {
	for r.buffer.Len() < n {
		r.buffer.Grow(smallBuffer)
		room := r.buffer.AvailableBuffer()
		got, err := r.source.Read(room[:cap(room)])
		if r.buffer.Write(room[:got]); err != nil && r.buffer.Len() < n {
			return err
		}
	}
	return nil
}
