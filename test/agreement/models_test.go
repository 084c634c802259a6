package agreement

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/policytest"
)

// publishedLists has every list of objects that the public models publish. The README beside them credits the sources.
var publishedLists = []struct {
	model, user, object, action string
	want                        []string
	// scans is set where a flag opens an object to everyone.
	scans bool
}{
	{"gdrive", "anne", "Doc", "open", []string{"2021-roadmap", "public-roadmap"}, true},
	{"github", "diane", "Repo", "pull", []string{"openfga/openfga"}, false},
	{"expenses", "emily", "Report", "approve", []string{"daniel-chair1", "sam-chair1"}, false},
	{"custom-roles", "beth", "Asset", "view", []string{"homepage", "website-hero-image"}, false},
}

func TestPublicModelsGiveTheirPublishedLists(t *testing.T) {
	onCompiled(t, "listAsPublished", uint64(len(publishedLists)), func(seed uint64) string {
		list := publishedLists[seed-*firstSeed]
		src := readSpec(t, "../../analysis/spectest/testdata/models/"+list.model+".acp")
		return strings.Replace(src, "\nobject "+list.object+" ", "\ncreated object "+list.object+" ", 1)
	})
}

// listAsPublished stores a model's example data under its own ids, with one more object that nothing opens, and lists.
func listAsPublished[C any](t *testing.T, src string, procedure runtime.DecisionProcedure[C], _ uint64) { //nolint:unused // The compiled test calls it.
	policy, store := load(t, src), antidotetest.New()
	listed := policy.Objects[slices.IndexFunc(policy.Objects, func(o *lang.Object) bool { return o.Created })]
	h := history[C]{t: t, world: world[C]{policytest.New(t, procedure), policy, procedure}}
	definition, scans := h.definition(listed), false
	client := runtime.NewClient(store, procedure, runtime.WithScans(func(context.Context, runtime.Scan) { scans = true }))
	storetest.Must(t, client.TrustedBuildIndexes(t.Context()))
	requests := requestsFor(policy.Tests[0].Steps)
	objects := map[crdt.Object]bool{definition.Object("unpublished"): true}
	for _, r := range requests {
		if r.Object == listed {
			objects[definition.Object(r.IDs...)] = true
		}
	}
	for object := range objects {
		storetest.Must(t, runtime.NewClient(store, lawless[C]{procedure}).Transact(t.Context(), "loader", h.Context,
			func(tx *runtime.Tx[C]) error { return tx.CreateWithID(object) }))
	}
	for _, r := range requests {
		h.change(store, r)
	}
	for _, list := range publishedLists {
		if list.object != listed.Name {
			continue
		}
		var got []string
		storetest.Must(t, client.View(t.Context(), list.user, h.Context, func(tx *runtime.Tx[C]) error {
			got = nil
			for id, err := range tx.List(definition, nil, runtime.Action(list.action)) {
				storetest.Must(t, err)
				got = append(got, id)
			}
			return nil
		}))
		if !slices.Equal(got, list.want) || scans != list.scans {
			t.Errorf("%s lists %q, want %q; scans: %t", list.user, got, list.want, scans)
		}
	}
}

// requestsFor returns the writes that bring about what some steps give.
func requestsFor(steps []lang.Step) (requests []lang.Request) { //nolint:unused // See listAsPublished.
	for _, step := range steps {
		switch given := step.(type) {
		case *lang.GivenRole:
			for _, user := range given.Holders[0] {
				requests = append(requests, lang.Request{User: "loader", Verb: lang.Grant, Place: given.Place, Role: given.Role, Value: user})
			}
		case *lang.GivenData:
			r := lang.Request{User: "loader", Verb: lang.Assign, Place: given.Place}
			if given.Node.Type.IsSet() {
				r.Verb = lang.Add
			}
			for _, r.Value = range given.Strings {
				requests = append(requests, r)
			}
			if r.Verb = lang.Enable; given.Enabled {
				requests = append(requests, r)
			}
		}
	}
	return requests
}
