package goclient_test

import (
	"context"
	"errors"
	"fmt"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/protoadapt"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// This file stands in for antidote-go-client: first-generation messages of the same wire form,
// with its 32-bit counters, and transactions with its manners.

type firstGeneration struct{}

func (firstGeneration) Reset()         {}
func (firstGeneration) String() string { return "" }
func (firstGeneration) ProtoMessage()  {}

type boundObject struct {
	firstGeneration
	Key    []byte `protobuf:"bytes,1,req,name=key"`
	Type   *int32 `protobuf:"varint,2,req,name=type"`
	Bucket []byte `protobuf:"bytes,3,req,name=bucket"`
}

// Parts that the tests build with our own messages stay encoded.
type updateOp struct {
	firstGeneration
	Object    *boundObject `protobuf:"bytes,1,req,name=object"`
	Operation []byte       `protobuf:"bytes,2,req,name=operation"`
}

type readReply struct {
	firstGeneration
	Success *bool    `protobuf:"varint,1,req,name=success"`
	Objects []*value `protobuf:"bytes,2,rep,name=objects"`
}

type value struct {
	firstGeneration
	Counter  *counterValue `protobuf:"bytes,1,opt,name=counter"`
	Set      []byte        `protobuf:"bytes,2,opt,name=set"`
	Register *regValue     `protobuf:"bytes,3,opt,name=register"`
	MVReg    []byte        `protobuf:"bytes,4,opt,name=mvreg"`
	Map      *mapValue     `protobuf:"bytes,6,opt,name=map"`
}

type counterValue struct {
	firstGeneration
	Value *int32 `protobuf:"zigzag32,1,req,name=value"`
}

type regValue struct {
	firstGeneration
	Value []byte `protobuf:"bytes,1,req,name=value"`
}

type mapValue struct {
	firstGeneration
	Entries []*mapEntry `protobuf:"bytes,1,rep,name=entries"`
}

type mapEntry struct {
	firstGeneration
	Key   *mapKey `protobuf:"bytes,1,req,name=key"`
	Value *value  `protobuf:"bytes,2,req,name=value"`
}

type mapKey struct {
	firstGeneration
	Key  []byte `protobuf:"bytes,1,req,name=key"`
	Type *int32 `protobuf:"varint,2,req,name=type"`
}

// transaction is the library's Transaction, which application code is written against.
type transaction interface {
	Read(objects ...*boundObject) (*readReply, error)
	Update(updates ...*updateOp) error
}

func encoded(m proto.Message) []byte {
	body, err := proto.Marshal(m)
	if err != nil {
		panic(err)
	}
	return body
}

func recode[M proto.Message](from proto.Message, to M) M {
	if err := proto.Unmarshal(encoded(from), to); err != nil {
		panic(err)
	}
	return to
}

func bound(o crdt.Object) *boundObject {
	return &boundObject{Key: []byte(o.Key), Type: new(int32(o.Type)), Bucket: []byte(o.Bucket)}
}

func updateOf(u crdt.Update) *updateOp {
	return &updateOp{Object: bound(u.Object), Operation: encoded(wire.EncodeUpdates([]crdt.Update{u})[0].Operation)}
}

type libraryClient struct{ store runtime.Store }

func (c libraryClient) StartTransaction() (*interactive, error) {
	tx, err := c.store.Begin(context.Background(), nil)
	return &interactive{tx: tx}, err
}

type interactive struct {
	tx    runtime.StoreTx
	calls []string
	// spoil, if set, may change or fail each reply to a read.
	spoil     func(*readReply) error
	commitErr error
}

func (i *interactive) Read(objects ...*boundObject) (*readReply, error) {
	i.calls = append(i.calls, fmt.Sprint("read ", len(objects)))
	var decoded []crdt.Object
	for _, o := range objects {
		decoded = append(decoded, wire.DecodeObject(recode(protoadapt.MessageV2Of(o), new(pb.Object))))
	}
	values, err := i.tx.Read(context.Background(), decoded)
	if err != nil {
		return nil, err
	}
	reply := new(readReply)
	recode(wire.EncodeValues(values), protoadapt.MessageV2Of(reply))
	if i.spoil != nil {
		err = i.spoil(reply)
	}
	return reply, err
}

func (i *interactive) Update(updates ...*updateOp) error {
	i.calls = append(i.calls, fmt.Sprint("update ", len(updates)))
	for _, u := range updates {
		decoded, err := wire.DecodeUpdate(recode(protoadapt.MessageV2Of(u), new(pb.Update)))
		if err == nil {
			err = i.tx.Update(context.Background(), []crdt.Update{decoded})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (i *interactive) Commit() error {
	i.calls = append(i.calls, "commit")
	if _, err := i.tx.Commit(context.Background()); errors.Is(err, runtime.ErrConflict) {
		return errors.New("operation not successful; error code 3")
	}
	return i.commitErr
}

func (i *interactive) Abort() error {
	i.calls = append(i.calls, "abort")
	return i.tx.Abort(context.Background())
}
