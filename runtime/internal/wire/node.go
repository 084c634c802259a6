package wire

import (
	"crypto/sha1"
	"encoding/binary"
	"fmt"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// SentinelBucket holds the objects by which a client tells how a node has come through a restart.
const SentinelBucket = "acgen:sentinels"

const (
	termNewPid = 88
	termPid    = 103
	termBinary = 109

	maxPartitions = 1 << 14
)

// Descriptor is what a node says of its data centre.
type Descriptor struct {
	DataCentre string // its key in clocks
	Partitions int
}

// DecodeDescriptor parses the body of a reply to CodeDescribe, which has the form of a reply to a begin.
// The term in it is {descriptor, DataCentre, Partitions, Publishers, LogReaders}.
func DecodeDescriptor(body []byte) (Descriptor, error) {
	term, err := DecodeBegin(body)
	if err != nil {
		return Descriptor{}, err
	}
	r := termReader{rest: term}
	r.record("descriptor", 5)
	id, partitions := r.dataCentre(), r.integer()
	if r.failed || partitions > maxPartitions {
		return Descriptor{}, fmt.Errorf("%w: not the description of a data centre", ErrMalformed)
	}
	return Descriptor{id, int(partitions)}, nil
}

// EncodeDescriptor returns a reply to CodeDescribe that lists no ports for peers.
func EncodeDescriptor(d Descriptor) (*pb.BeginReply, error) {
	const emptyList = 106
	term, err := appendDataCentre(startRecord("descriptor", 5), d.DataCentre)
	return &pb.BeginReply{Success: new(true), Tx: append(appendInteger(term, uint64(d.Partitions)), emptyList, emptyList)}, err
}

// RunOf returns a name for the node that began a transaction, which changes whenever that node starts.
// An id is {tx_id, Time, Pid}, and a pid holds its node's name and a number that is drawn at each start.
// The result is empty for an id of another form.
func RunOf(tx []byte) string {
	r := termReader{rest: tx}
	r.record("tx_id", 3)
	r.integer()
	kind := r.unsigned(1)
	node := r.atom()
	r.take(8) // which process
	if r.failed || kind != termNewPid && kind != termPid {
		return ""
	}
	return fmt.Sprintf("%s/%x", node, r.rest)
}

// EncodeTx returns the id of a transaction, which is one of a node's processes in one of its runs.
func EncodeTx(node string, run uint32, process uint64) []byte {
	term := appendAtom(append(appendInteger(startRecord("tx_id", 3), 0), termNewPid), node)
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64(term, process), run)
}

// PartitionOf returns the partition in which Antidote keeps an object: the remainder of the SHA-1 of
// the term {<<"antidote">>, B}, where B holds the term {Key, Bucket}.
func PartitionOf(o crdt.Object, partitions int) (remainder int) {
	for _, b := range sha1.Sum(pairOfBinaries("antidote", string(pairOfBinaries(o.Key, o.Bucket)))) {
		remainder = (remainder<<8 | int(b)) % partitions
	}
	return remainder
}

func pairOfBinaries(a, b string) []byte {
	term := []byte{termVersion, termSmallTuple, 2}
	for _, text := range []string{a, b} {
		term = append(binary.BigEndian.AppendUint32(append(term, termBinary), uint32(len(text))), text...)
	}
	return term
}

func startRecord(name string, size byte) []byte {
	return appendAtom([]byte{termVersion, termSmallTuple, size}, name)
}

func (r *termReader) record(name string, size uint64) {
	r.expect(termVersion, termSmallTuple)
	r.require(r.unsigned(1) == size && string(r.atom()) == name)
}
