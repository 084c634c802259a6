package main

import (
	"encoding/xml"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/acgregate/acgen/runtime/antidotetest"
)

func bench(t *testing.T, args ...string) (string, error) {
	var out strings.Builder
	err := run(&session{t.Context(), &out, io.Discard}, args)
	return out.String(), err
}

func TestCommandsPrintTheirTables(t *testing.T) {
	server, err := antidotetest.New().Listen("127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	for command, want := range map[string]string{
		"mix": "| 102,861 | 32,991 |",
		"stats --scale 0.01 --clients 1,8 --antidote " + server.Addr():                                              "| batched | 8 | 0.01 |",
		"stats --scale 0.01 --style single --every 7":                                                               "On the in-memory store",
		"stats --scale 0.01 --workload lean --every 9 --no-view --sqlite " + filepath.Join(t.TempDir(), "bench.db"): "a sample",
		"decisions --scale 0.01 --requests 20 --rounds 1 --turn 0":                                                  "| OPA |",
		"guards --members 1,1000 --rounds 1 --turn 0":                                                               "| 1,000 |",
	} {
		if out, err := bench(t, strings.Fields(command)...); err != nil || !strings.Contains(out, want) {
			t.Errorf("%s: error %v, or no %q in:\n%s", command, err, want, out)
		}
	}
}

func TestCentralDrawsItsTable(t *testing.T) {
	path := filepath.Join(t.TempDir(), "chart.svg")
	if _, err := bench(t, "central", "--scale", "0.01", "--delays", "0,1", "--every", "20", "--chart", path); err != nil {
		t.Fatal(err)
	}
	svg, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var image struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal(svg, &image); err != nil {
		t.Fatal(err)
	}
	if texts := strings.Join(image.Texts, ";"); !strings.Contains(texts, "central server, 0 ms;1,258;") {
		t.Errorf("the paper's figure is missing from %s", texts)
	}
}

func TestBadFlagsAreErrors(t *testing.T) {
	for _, command := range []string{
		"mix --scale 0", "mix --scale NaN", "stats --scale 0.01 --clients 0", "stats --scale 0.01 --every 0", "stats --style other",
		"central --scale 0.01 --delays=-1", "decisions --scale 0.01 --requests 0", "guards --members 0", "guards --members 1 --rounds 0",
	} {
		if _, err := bench(t, strings.Fields(command)...); err == nil || !strings.Contains(err.Error(), "must be") {
			t.Errorf("%s: got %v", command, err)
		}
	}
}
