package runtime_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/route"
)

func panics(t *testing.T, want string, call func()) {
	t.Helper()
	defer func() {
		if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
			t.Errorf("the panic is %q, want %q", got, want)
		}
	}()
	call()
}

func TestDeclarationSaysWhatIsWrongWithIt(t *testing.T) {
	set, roles := runtime.Shape{Name: "a", Type: crdt.Set}, []string{"a", "b"}
	with := func(fields ...runtime.Shape) runtime.Declaration {
		return runtime.Declaration{Key: "k", Data: runtime.Shape{Type: crdt.Map, Fields: fields}}
	}
	within := func(def *runtime.LayerDefinition, ids ...route.Link) runtime.Declaration {
		return runtime.Declaration{Key: "k/{id}", Data: set, Within: []runtime.Container{{Definition: def, IDs: ids}}}
	}
	for want, declarations := range map[string][]runtime.Declaration{
		"two roles are stored under": {{Key: "k", Data: set, Roles: roles, StoredAs: map[string]string{"a": "b"}}},
		"has a space or a ?": {
			{Key: "k", Data: set, Roles: roles, StoredAs: map[string]string{"a": "c admin"}},
			{Key: "k", Data: set, Roles: []string{"a b"}, StoredAs: map[string]string{"a b": "c"}},
		},
		"needs an id": {{Key: "k", Data: set, Created: true}},
		"does not fit its type": {
			with(runtime.Shape{Name: "a", Type: crdt.Set, OfInt: true}),
			with(runtime.Shape{Name: "a", Type: crdt.Set, Entry: &set}),
			with(runtime.Shape{Name: "a", Type: crdt.Map, Entry: &set, Fields: []runtime.Shape{set}}),
		},
		"field name": {
			with(runtime.Shape{Type: crdt.Set}), with(runtime.Shape{Name: "a.b", Type: crdt.Set}),
			with(set, runtime.Shape{Name: "a", Key: "b", Type: crdt.Set}),
		},
		"ids of a container": {
			within(nil), within(lecture), within(lecture, route.Link{Kind: route.Constant}), within(lecture, route.Link{Kind: route.User}),
			within(lecture, route.Link{Kind: route.ID, Index: -1}), within(lecture, route.Link{Kind: route.ID, Index: 1}),
		},
	} {
		for _, d := range declarations {
			panics(t, want, func() { runtime.Define(d) })
		}
	}
	runtime.Define(within(lecture, route.Link{Kind: route.Constant, Text: "algo"}))

	panics(t, "already in a schema", func() { runtime.NewSchema(lecture) })
	for _, r := range []route.Route{{Type: "Other"}, {Role: "king"}, {Via: []route.Link{{Kind: route.Field, Text: "b"}}}} {
		panics(t, "runtime.WithRoutes", func() { runtime.NewSchema(runtime.Define(with(set))).WithRoutes([]route.Route{r}) })
	}
}

func TestObjectOfAnotherBucketHasNoIDs(t *testing.T) {
	object := lecture.Object("algo")
	object.Bucket = "other"
	if ids, ok := lecture.IDs(object); ok {
		t.Errorf("got %q", ids)
	}
}
