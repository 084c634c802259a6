package main

import (
	"strings"
	"testing"
)

func TestPeersPrintsItsTable(t *testing.T) {
	out, err := bench(t, strings.Fields("peers --documents 2500 --clients 2 --rounds 1 --turn 0")...)
	for _, want := range []string{"OpenFGA loaded the drive", "| Ratio |", "| check, refused | 2 |"} {
		if err != nil || !strings.Contains(out, want) {
			t.Errorf("error %v, or no %q in:\n%s", err, want, out)
		}
	}
}

func TestPeersRefusesBadFlags(t *testing.T) {
	for _, flag := range []string{"--documents=0", "--documents=3000", "--clients=0", "--rounds=0", "--store=other"} {
		if _, err := bench(t, "peers", flag); err == nil || !strings.Contains(err.Error(), "must be") {
			t.Errorf("%s: got %v", flag, err)
		}
	}
}
