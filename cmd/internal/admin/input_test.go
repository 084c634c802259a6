package admin

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
)

func acadmin(args ...string) (output string, code int) {
	var both bytes.Buffer
	code = Main(args, &both, &both)
	return both.String(), code
}

func inUTF16(text string) string {
	encoded, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune("\ufeff"+text)))
	return string(encoded)
}

func TestReindexReadsEachFormOfAListOrNamesTheCause(t *testing.T) {
	for name, c := range map[string]struct{ users, fault string }{
		"plain":      {users: "ann\nzoë\n"},
		"spaces":     {users: "ann \n \n\tzoë\u00a0"},
		"CR":         {users: "ann\rzoë\r"},
		"UTF-16":     {users: inUTF16("ann\r\nzoë\r\n")},
		"quoted":     {users: "\"ann\"\n\"zo\\u00eb\"\n"},
		"decomposed": {users: "ann\nzoe\u0308\n"},
		"code page":  {"ann\nzo\xeb\n", "users.txt, line 2: byte 0xEB is not UTF-8"},
		"invisible":  {"ann\u200b\nzoë\n", "line 1: \"ann\\u200b\" holds the invisible character U+200B"},
		"one line":   {"ann,zoë\n", "nothing in"},
		"empty":      {"\n", "is empty, so the indexes were not marked"},
	} {
		t.Run(name, func(t *testing.T) {
			store, folder := antidotetest.New(), t.TempDir()
			for _, user := range []string{"ann", "zoë"} { // as format 1 has them, with no index
				roles := crdt.Object{Bucket: "perm:BUCKET", Key: "8:folder/a," + user, Type: crdt.MVRegister}
				storetest.Commit(t, storetest.Begin(t, store, nil), crdt.Update{Object: roles, Op: crdt.Assign("1 owner")})
			}
			server, err := store.Listen("127.0.0.1:0")
			storetest.Must(t, err)
			defer server.Close()
			objects, users := filepath.Join(folder, "objects.txt"), filepath.Join(folder, "users.txt")
			storetest.Must(t, os.WriteFile(objects, []byte(inUTF16(`Folder("a") `)), 0o600))
			storetest.Must(t, os.WriteFile(users, []byte(c.users), 0o600))
			t.Setenv("ACADMIN_SPEC", "testdata/files.acp")
			t.Setenv("ACADMIN_STORE", server.Addr())
			output, code := acadmin("reindex", "--create", "--objects", objects, "--users", users, "--complete")
			if (code != 0) != (c.fault != "") || !strings.Contains(output, c.fault) || code == 0 && strings.Contains(output, "warning") {
				t.Fatalf("exit code %d: %s", code, output)
			}
			if output, _ = acadmin("holders", `Folder("a")`); code == 0 && strings.Count(output, ": owner") != 2 {
				t.Errorf("not both were indexed: %s", output)
			}
		})
	}
}

func TestTextThatIsNotUTF8IsRefused(t *testing.T) {
	store := filepath.Join(t.TempDir(), "app.db")
	t.Setenv("ACADMIN_SPEC", "testdata/files.acp")
	if output, code := acadmin("grant", "--create", "--store", store, "Site", "admin", "j\xf6rg"); code != 2 || !strings.Contains(output, "argument 7 is not UTF-8") {
		t.Errorf("exit code %d: %s", code, output)
	}
	t.Setenv("ACADMIN_STORE", store+"\xf6")
	if output, code := acadmin("grant", "--create", "Site", "admin", "ann"); code != 2 || !strings.Contains(output, "ACADMIN_STORE is not UTF-8") {
		t.Errorf("exit code %d: %s", code, output)
	}
}
