package wire

import (
	"cmp"
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// The reasons for a failure that are told apart.
const (
	ReasonUnknown uint32 = 0
	ReasonAborted uint32 = 3
)

var reasons = map[uint32]string{1: "timed out", 2: "refused", ReasonAborted: "aborted the transaction"}

// Failure is a well-formed reply that says no. The connection is still in step after it.
type Failure struct {
	Reason uint32
	// Text comes only with CodeError, and is usually an Erlang stack trace.
	Text string
}

func (f *Failure) Error() string {
	if f.Text != "" {
		return fmt.Sprintf("the server failed: %.300q", strings.Join(strings.Fields(f.Text[:min(len(f.Text), 2000)]), " "))
	}
	return "the server " + cmp.Or(reasons[f.Reason], fmt.Sprintf("failed with error %d", f.Reason))
}

// CheckCode returns nil if a reply has the wanted code, and a *Failure if it is the server's error.
func CheckCode(got, want Code, body []byte) error {
	switch got {
	case want:
		return nil
	case CodeError:
		var reply pb.ErrorReply
		if err := Unmarshal(body, &reply); err != nil {
			return err
		}
		// Its number is dropped: only a commit's own reply may say that nothing was committed.
		return &Failure{Text: reply.GetText()}
	default:
		return fmt.Errorf("%w: a reply with code %d in place of %d", ErrMalformed, got, want)
	}
}

// Reply is a message that reports success or a reason for failure.
type Reply interface {
	proto.Message
	GetSuccess() bool
	GetError() uint32
}

// DecodeReply decodes a reply, and returns a *Failure unless it reports success.
func DecodeReply(body []byte, reply Reply) error {
	if err := Unmarshal(body, reply); err != nil {
		return err
	}
	return outcome(reply.GetSuccess(), reply.GetError())
}

func outcome(success bool, reason uint32) error {
	switch {
	case !success:
		return &Failure{Reason: reason}
	case reason != 0:
		return fmt.Errorf("%w: a reply of both success and failure", ErrMalformed)
	}
	return nil
}

// DecodeBegin returns the transaction's id in the body of a reply to a begin.
func DecodeBegin(body []byte) ([]byte, error) {
	var reply pb.BeginReply
	if err := DecodeReply(body, &reply); err != nil {
		return nil, err
	}
	if len(reply.Tx) == 0 {
		return nil, fmt.Errorf("%w: a transaction without an id", ErrMalformed)
	}
	return reply.Tx, nil
}

// DecodeCommit returns the clock in the body of a reply to a commit.
func DecodeCommit(body []byte) (runtime.Clock, error) {
	var reply pb.CommitReply
	if err := DecodeReply(body, &reply); err != nil {
		return nil, err
	}
	return DecodeClock(reply.Clock)
}

// DecodeStaticRead returns the values and the clock in the body of a reply to a static read of objects.
func DecodeStaticRead(body []byte, objects []crdt.Object) ([]crdt.Value, runtime.Clock, error) {
	if err := staticReplyShape.check(body, 0); err != nil {
		return nil, nil, err
	}
	values, err := decodeValues(single(body, 1), objects)
	if err != nil {
		return nil, nil, err
	}
	clock, err := DecodeCommit(single(body, 2))
	return values, clock, err
}
