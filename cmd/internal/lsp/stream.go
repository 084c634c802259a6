package lsp

import (
	"bufio"
	"context"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.lsp.dev/jsonrpc2"
)

// stream answers a malformed message with an error and reads on, where the library's own would end the session.
type stream struct {
	jsonrpc2.Stream // only writes
	in              *bufio.Reader
}

func newStream(in io.Reader, out io.Writer) stream {
	return stream{jsonrpc2.NewHeaderStream(pipes{in, out}), bufio.NewReader(in)}
}

type pipes struct {
	io.Reader
	io.Writer
}

func (pipes) Close() error { return nil }

func (s stream) Read(ctx context.Context) (jsonrpc2.Message, int64, error) {
	for ctx.Err() == nil {
		body, err := s.nextBody()
		if err != nil {
			return nil, 0, err
		}
		message, fault := jsonrpc2.DecodeMessage(body)
		if fault == nil {
			return message, int64(len(body)), nil
		}
		if _, err := s.Write(ctx, jsonrpc2.NewResponse(jsonrpc2.ID{}, nil, fault)); err != nil {
			return nil, 0, err
		}
	}
	return nil, 0, ctx.Err()
}

// contentLength need not start its line: the rest of a message with a faulty header may stand before it.
var contentLength = regexp.MustCompile(`(?i)content-length:\s*(\d{1,9})\s*$`)

// nextBody skips whatever comes before the next header that gives a length.
func (s stream) nextBody() ([]byte, error) {
	length, begun := -1, false
	for {
		line, err := s.in.ReadString('\n')
		if begun = begun || strings.TrimSpace(line) != ""; begun && errors.Is(err, io.EOF) {
			return nil, errors.New("the input ends in something that is no message of the Language Server Protocol")
		} else if err != nil {
			return nil, err
		}
		if match := contentLength.FindStringSubmatch(line); match != nil {
			length, _ = strconv.Atoi(match[1])
		} else if length >= 0 && strings.TrimSpace(line) == "" {
			return io.ReadAll(io.LimitReader(s.in, int64(length)))
		}
	}
}
