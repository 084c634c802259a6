package sqlstore

import (
	"crypto/sha256"
	"fmt"
	"strconv"
	"strings"

	"github.com/acgregate/acgen/runtime/crdt"
)

// An object's name is the length of its bucket, a colon, the bucket and the key. A name of up to maxID bytes is its
// own id, which keeps related objects together in the index. PostgreSQL cannot index long texts, so the id of
// a longer name is its start and the hash of it all, and the rest of the name has a column of its own.
const maxID = 256

func nameOf(o crdt.Object) string { return strconv.Itoa(len(o.Bucket)) + ":" + o.Bucket + o.Key }

func startOf(name string) string { return name[:min(len(name), maxID)] }

func restOf(name string) []byte { return []byte(name[len(startOf(name)):]) }

func idOf(name string) []byte {
	if len(name) <= maxID {
		return []byte(name)
	}
	hash := sha256.Sum256([]byte(name))
	return append([]byte(name[:maxID]), hash[:]...)
}

// hashOf identifies an entry within its set, however long it is.
func hashOf(entry string) []byte {
	hash := sha256.Sum256([]byte(entry))
	return hash[:20]
}

func parseName(name string) (crdt.Object, error) {
	digits, both, _ := strings.Cut(name, ":")
	n, err := strconv.Atoi(digits)
	if err != nil || n < 0 || n > len(both) {
		return crdt.Object{}, fmt.Errorf("the id %q is damaged", name)
	}
	return crdt.Object{Bucket: both[:n], Key: both[n:]}, nil
}
