package drive

import (
	"context"
	"slices"
	"strings"
	"time"

	openfgav1 "github.com/openfga/api/proto/openfga/v1"
	"github.com/openfga/language/pkg/go/transformer"
	"github.com/openfga/openfga/pkg/server"
	"github.com/openfga/openfga/pkg/server/config"
	"github.com/openfga/openfga/pkg/storage"
)

// model says what sharing.acp says.
const model = `model
  schema 1.1

type user

type team
  relations
    define member: [user, team#member]

type folder
  relations
    define parent: [folder]
    define viewer: [user, team#member] or viewer from parent

type doc
  relations
    define parent: [folder]
    define viewer: [user] or viewer from parent
`

// openFGA is an OpenFGA server that is called as a library. It listens nowhere, and exports no traces or metrics.
type openFGA struct {
	server       *server.Server
	store, model string
}

// loadOpenFGA writes the drive to an empty datastore. The folders and documents must have their ids.
func (d *Drive) loadOpenFGA(ctx context.Context, data storage.OpenFGADatastore) (_ Contender, stop func(), err error) {
	// The caches of answers and tuples stay off, as they are by default.
	s, err := server.NewServerWithOpts(
		server.WithDatastore(data),
		// These are its quickest algorithms for this model. As a library it turns on neither by itself.
		server.WithExperimentals(config.ExperimentalPipelineListObjects, config.ExperimentalWeightedGraphCheck),
		server.WithListObjectsMaxResults(0),
		server.WithListObjectsDeadline(0),
		server.WithRequestTimeout(time.Hour),
	)
	if err != nil {
		return Contender{}, nil, err
	}
	o, start := &openFGA{server: s}, time.Now()
	if err := o.load(ctx, data, d.tuples()); err != nil {
		s.Close()
		return Contender{}, nil, err
	}
	return Contender{o, "OpenFGA", time.Since(start)}, s.Close, nil
}

func (o *openFGA) load(ctx context.Context, data storage.OpenFGADatastore, tuples []*openfgav1.TupleKey) error {
	store, err := o.server.CreateStore(ctx, &openfgav1.CreateStoreRequest{Name: "drive"})
	if err != nil {
		return err
	}
	parsed, err := transformer.TransformDSLToProto(model)
	if err != nil {
		return err
	}
	written, err := o.server.WriteAuthorizationModel(ctx, &openfgav1.WriteAuthorizationModelRequest{
		StoreId: store.GetId(), SchemaVersion: parsed.GetSchemaVersion(), TypeDefinitions: parsed.GetTypeDefinitions(),
	})
	if err != nil {
		return err
	}
	o.store, o.model = store.GetId(), written.GetAuthorizationModelId()
	for batch := range slices.Chunk(tuples, min(data.MaxTuplesPerWrite(), len(tuples))) {
		if err := data.Write(ctx, o.store, nil, batch); err != nil {
			return err
		}
	}
	return nil
}

func (d *Drive) tuples() (all []*openfgav1.TupleKey) {
	add := func(object, relation, user string) {
		all = append(all, &openfgav1.TupleKey{Object: object, Relation: relation, User: user})
	}
	for _, t := range d.teams {
		if t.parent != none {
			add("team:"+d.teams[t.parent].id, "member", "team:"+t.id+"#member")
		}
	}
	for _, u := range d.users {
		for _, t := range u.teams {
			add("team:"+d.teams[t].id, "member", "user:"+u.id)
		}
	}
	for _, f := range d.folders {
		if f.parent != none {
			add("folder:"+f.id, "parent", "folder:"+d.folders[f.parent].id)
		}
		for _, t := range f.teams {
			add("folder:"+f.id, "viewer", "team:"+d.teams[t].id+"#member")
		}
		for _, u := range f.viewers {
			add("folder:"+f.id, "viewer", "user:"+d.users[u].id)
		}
	}
	for _, doc := range d.docs {
		add("doc:"+doc.id, "parent", "folder:"+d.folders[doc.folder].id)
		if doc.viewer != none {
			add("doc:"+doc.id, "viewer", "user:"+d.users[doc.viewer].id)
		}
	}
	return all
}

func (o *openFGA) MayView(ctx context.Context, user, doc string) (bool, error) {
	answer, err := o.server.Check(ctx, &openfgav1.CheckRequest{
		StoreId: o.store, AuthorizationModelId: o.model,
		TupleKey: &openfgav1.CheckRequestTupleKey{User: "user:" + user, Relation: "viewer", Object: "doc:" + doc},
	})
	return answer.GetAllowed(), err
}

func (o *openFGA) Viewable(ctx context.Context, user string) ([]string, error) {
	answer, err := o.server.ListObjects(ctx, &openfgav1.ListObjectsRequest{
		StoreId: o.store, AuthorizationModelId: o.model, User: "user:" + user, Relation: "viewer", Type: "doc",
	})
	ids := answer.GetObjects()
	for i := range ids {
		ids[i] = strings.TrimPrefix(ids[i], "doc:")
	}
	return ids, err
}
