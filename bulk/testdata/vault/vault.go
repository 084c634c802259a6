// Package vault declares objects with every kind of data, under a policy that allows everything.
// It uses only what the release d60db5d has, since a test also compiles it against that.
package vault

import (
	"context"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/route"
)

type (
	None   = struct{}
	Client = runtime.Client[None]
	Tx     = runtime.Tx[None]
)

// Policy is one version of the spec. A listing gives just what the indexes lead to.
type Policy struct {
	Site, Space, Page, Settings, Member, Motd, Hits *runtime.LayerDefinition
	schema                                          *runtime.Schema
}

func fields(earlier bool) runtime.Shape {
	of := func(t crdt.Type) *runtime.Shape { return &runtime.Shape{Type: t} }
	s := runtime.Shape{Type: crdt.Map, Fields: []runtime.Shape{
		{Name: "name", Key: "n", Type: crdt.MVRegister},
		{Name: "title", Type: crdt.Register},
		{Name: "rank", Type: crdt.MVRegister, OfInt: true},
		{Name: "readers", Type: crdt.RWSet},
		{Name: "views", Type: crdt.Counter},
		{Name: "likes", Type: crdt.FatCounter},
		{Name: "open", Type: crdt.Flag},
		{Name: "notes", Type: crdt.Map, Entry: of(crdt.Register)},
		{Name: "marks", Type: crdt.Map, Entry: of(crdt.Flag)},
		{Name: "tags", Type: crdt.GMap, Entry: of(crdt.Set)},
		{Name: "drafts", Type: crdt.Map, Entry: &runtime.Shape{Type: crdt.Map, Fields: []runtime.Shape{
			{Name: "text", Type: crdt.MVRegister}, {Name: "pinned", Type: crdt.EWFlag},
		}}},
	}}
	if earlier {
		s.Fields[0].Type = crdt.Set
		s.Fields = append(s.Fields, runtime.Shape{Name: "guests", Type: crdt.Set})
	}
	return s
}

// New returns the policy in a bucket. The earlier one has the indexed field guests, the role retired, and name as a set.
func New(bucket string, earlier bool) *Policy {
	define := func(d runtime.Declaration) *runtime.LayerDefinition { d.Bucket = bucket; return runtime.Define(d) }
	roles, indexed := []string{"owner", "writer", "banned", "resident"}, []string{"readers", "notes"}
	if earlier {
		roles, indexed = append(roles, "retired"), append(indexed, "guests")
	}
	withRoles := func(d runtime.Declaration) *runtime.LayerDefinition {
		d.Data, d.Roles, d.StoredAs = fields(earlier), roles, map[string]string{"writer": "editor", "resident": "home"}
		d.Exclusive, d.Restrictive, d.Bans = []string{"resident"}, []string{"banned"}, []string{"banned"}
		return define(d)
	}
	p := &Policy{
		Site:  withRoles(runtime.Declaration{Name: "Site", Key: "site"}),
		Space: withRoles(runtime.Declaration{Name: "Space", Key: "space/{space}", Created: true, Creator: []string{"owner"}}),
		Motd:  define(runtime.Declaration{Name: "Motd", Key: "motd/{day}", Data: runtime.Shape{Type: crdt.MVRegister}}),
		Hits:  define(runtime.Declaration{Name: "Hits", Key: "hits", Data: runtime.Shape{Type: crdt.Counter}}),
	}
	within := []runtime.Container{{Definition: p.Space, IDs: []route.Link{{Kind: route.ID}}}}
	p.Page = withRoles(runtime.Declaration{Name: "Page", Key: "space/{space}/page/{page}", Created: true, Creator: []string{"owner"}, Within: within})
	p.Settings = withRoles(runtime.Declaration{Name: "Settings", Key: "space/{space}/settings", Within: within})
	p.Member = withRoles(runtime.Declaration{Name: "Member", Key: "space/{space}/member/{user}", Within: within})
	var routes []route.Route
	for _, name := range []string{"Space", "Page"} {
		routes = append(routes, route.Route{To: route.Listing(name, "read"), Type: name, Role: "owner"})
		for _, field := range indexed {
			routes = append(routes, route.Route{To: route.Listing(name, "read"), Type: name, Via: []route.Link{{Kind: route.Field, Text: field}}})
		}
	}
	p.schema = runtime.NewSchema(p.Site, p.Space, p.Page, p.Settings, p.Member, p.Motd, p.Hits).WithRoutes(routes)
	return p
}

func (p *Policy) Schema() *runtime.Schema { return p.schema }

func (p *Policy) RequestedPolicies(_ string, object crdt.Object) *runtime.LayerDefinition {
	return p.schema.Match(object)
}

func (*Policy) DecideRead(string, crdt.Object, *runtime.Effect, None, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (*Policy) DecideUpdate(string, crdt.Object, crdt.Op, runtime.Effects, None, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (*Policy) DecidePolicyRead(string, crdt.Object, string, None, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

func (*Policy) DecidePolicyAssign(string, crdt.Object, *runtime.Assignment, None, *runtime.SecurityLayers) runtime.Decision {
	return runtime.Allow(nil)
}

// At is one step into a map.
func At(key string, t crdt.Type, op crdt.Op) crdt.Op {
	return crdt.At([]crdt.MapKey{{Key: key, Type: t}}, op)
}

// Fill has the earlier policy create a space with all kinds of object in it. Every value, element, map key and
// user's name that it writes holds word. The space has one Member, whose id is word.
func Fill(ctx context.Context, store runtime.Store, bucket, word string) (space, page string, err error) {
	p := New(bucket, true)
	err = runtime.NewClient(store, p).Transact(ctx, word+" creator", None{}, func(tx *Tx) (err error) {
		// A call that fails dooms the transaction.
		space, _ = tx.Create(p.Space)
		page, _ = tx.Create(p.Page, space)
		for _, o := range []crdt.Object{p.Space.Object(space), p.Page.Object(space, page), p.Settings.Object(space), p.Member.Object(space, word)} {
			for _, op := range []crdt.Op{
				At("n", crdt.Set, crdt.Add{word + " name"}),
				At("guests", crdt.Set, crdt.Add{word + " guest"}),
				At("title", crdt.Register, crdt.Assign(word+" title")),
				At("readers", crdt.RWSet, crdt.Add{word + " reader", word + " former"}),
				At("readers", crdt.RWSet, crdt.Remove{word + " former"}),
				At("views", crdt.Counter, crdt.Increment(7)),
				At("likes", crdt.FatCounter, crdt.Increment(3)),
				At("notes", crdt.Map, At(word+" key", crdt.Register, crdt.Assign(word+" note"))),
				At("marks", crdt.Map, At(word+" off", crdt.Flag, crdt.SetFlag(false))),
				At("tags", crdt.GMap, At(word+" tag", crdt.Set, crdt.Add{word + " element"})),
				At("drafts", crdt.Map, At(word+" draft", crdt.Map, At("text", crdt.MVRegister, crdt.Assign(word+" text")))),
			} {
				_ = tx.Update(crdt.Update{Object: o, Op: op})
			}
			for _, role := range []string{"writer", "banned", "resident", "retired"} {
				_ = tx.Grant(o, role, word+" "+role)
			}
			_ = tx.Grant(o, "writer", word+" revoked")
			_ = tx.Revoke(o, "writer", word+" revoked")
			_ = tx.Grant(o, "writer", "everywhere")
		}
		return nil
	})
	return space, page, err
}

// Destroy destroys a space under the later policy, as a user.
func Destroy(ctx context.Context, store runtime.Store, bucket, space string) error {
	p := New(bucket, false)
	return runtime.NewClient(store, p).Transact(ctx, "someone", None{}, func(tx *Tx) error { return tx.Destroy(p.Space.Object(space)) })
}
