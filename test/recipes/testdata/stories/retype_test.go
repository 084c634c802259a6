package stories

import (
	"bytes"
	"os"
	"os/exec"
	"regexp"
	"testing"

	"github.com/acgregate/acgen/bulk"
	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/test/recipes/testdata/board"
	"github.com/acgregate/acgen/test/recipes/testdata/board2"
)

func TestChangeAFieldsType(t *testing.T) {
	if _, err := exec.LookPath("jq"); err != nil {
		t.Skip("the recipe needs jq")
	}
	page, err := os.ReadFile("../../../../docs/recipes/running.md")
	must(t, err)
	store := storetest.Open(t)
	before, after := board.NewClient(store), board2.NewClient(store)
	old := acting(t, before.Transact)
	card, blank := create(old, "ann", (*board.Tx).CreateCard), create(old, "ann", (*board.Tx).CreateCard)
	old.can("ann", func(tx *board.Tx) error { return tx.Card(card).Label().Assign("urgent \xff") })

	var exported bytes.Buffer
	must(t, errorOf(bulk.Export(t.Context(), before.Client, &exported, bulk.ExportOptions{Search: bulk.Search{Types: []string{"Card"}}})))
	if _, err := bulk.Import(t.Context(), after.Client, bytes.NewReader(exported.Bytes()), bulk.ImportOptions{Existing: bulk.Replace}); err == nil {
		t.Error("lines that were not converted are imported")
	}
	jq := exec.CommandContext(t.Context(), "jq", "-c", string(regexp.MustCompile(`jq -c '(.*)'`).FindSubmatch(page)[1]))
	jq.Stdin = &exported
	converted, err := jq.Output()
	must(t, err)
	counts, err := bulk.Import(t.Context(), after.Client, bytes.NewReader(converted), bulk.ImportOptions{Existing: bulk.Replace})
	must(t, err)
	same(t, counts, bulk.Imported{Replaced: 1, Same: 1})

	as := acting(t, after.Transact)
	as.can("ann", func(tx *board2.Tx) error {
		labels, err := tx.Card(board2.CardID(card)).Label().Read()
		same(t, labels, []string{"urgent \xff"})
		return err
	})
	as.can("ann", func(tx *board2.Tx) error { return tx.Card(board2.CardID(blank)).Label().Add("later") })
	as.cannot("bob", func(tx *board2.Tx) error { return tx.Card(board2.CardID(card)).Label().Add("mine") })
}
