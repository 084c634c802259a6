package policytest

import (
	"cmp"
	"context"
	"slices"

	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/antidotetest"
	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/keys"
	"github.com/acgregate/acgen/runtime/internal/layout"
)

// state is what was given. It is stored afresh after each change, by as many replicas as it has concurrent values.
type state struct {
	data   []givenData
	roles  []givenRole
	stored runtime.Store
}

type givenData struct {
	at    runtime.Location
	value crdt.Value
}

type givenRole struct {
	runtime.RoleOn
	declaration runtime.Declaration
	holders     [][]string
}

func (s *state) setData(given givenData) {
	s.data = slices.DeleteFunc(s.data, func(old givenData) bool {
		return old.at.Object == given.at.Object && slices.Equal(old.at.Path, given.at.Path)
	})
	s.data, s.stored = append(s.data, given), nil
}

func (s *state) setRole(given givenRole) {
	s.roles = slices.DeleteFunc(s.roles, func(old givenRole) bool { return old.RoleOn == given.RoleOn })
	s.roles, s.stored = append(s.roles, given), nil
}

func (s *state) replicas() int {
	count := 1
	for _, given := range s.data {
		if given.value.Type == crdt.MVRegister {
			count = max(count, len(given.value.Strings))
		}
	}
	for _, given := range s.roles {
		count = max(count, len(given.holders))
	}
	return count
}

func (s *state) store(ctx context.Context) (runtime.Store, error) {
	if s.stored != nil {
		return s.stored, nil
	}
	count := s.replicas()
	cluster := antidotetest.NewCluster(count)
	cluster.Hold()
	for replica := range count {
		updates, err := s.roleUpdates(replica)
		if err != nil {
			return nil, err
		}
		if err := commit(ctx, cluster.Replica(replica), append(updates, s.dataUpdates(replica)...)); err != nil {
			return nil, err
		}
	}
	cluster.Release()
	s.stored = cluster.Replica(0)
	return s.stored, nil
}

func commit(ctx context.Context, store runtime.Store, updates []crdt.Update) error {
	if len(updates) == 0 {
		return nil
	}
	tx, err := store.Begin(ctx, nil)
	if err != nil {
		return err
	}
	if err = tx.Update(ctx, updates); err == nil {
		_, err = tx.Commit(ctx)
	}
	return err
}

func (s *state) dataUpdates(replica int) []crdt.Update {
	var updates []crdt.Update
	for _, given := range s.data {
		var op crdt.Op
		switch v := given.value; {
		case v.Type == crdt.MVRegister && replica < len(v.Strings):
			op = crdt.Assign(v.Strings[replica])
		case replica > 0, v.Empty():
			continue
		case v.Type.IsRegister():
			op = crdt.Assign(v.Strings[0])
		case v.Type.IsSet():
			op = crdt.Add(v.Strings)
		case v.Type.IsFlag():
			op = crdt.SetFlag(true)
		default:
			op = crdt.Increment(v.Count)
		}
		updates = append(updates, crdt.Update{Object: layout.Data(given.at.Object), Op: crdt.At(given.at.Path, op)})
	}
	return updates
}

// roleUpdates has a replica assign a permission set to everyone whom any list names.
func (s *state) roleUpdates(replica int) ([]crdt.Update, error) {
	var updates []crdt.Update
	sets := map[crdt.Object]layout.Roles{}
	for _, given := range s.roles {
		template, err := keys.Parse(given.declaration.Key)
		if err != nil {
			return nil, err
		}
		for _, user := range slices.Concat(given.holders...) {
			set := layout.Permissions(given.Object, user)
			if sets[set] == nil {
				sets[set] = layout.Roles{}
			}
			if !slices.Contains(given.holders[min(replica, len(given.holders)-1)], user) {
				continue
			}
			stored := cmp.Or(given.declaration.StoredAs[given.Role], given.Role)
			sets[set][stored] = true
			if slices.Contains(given.declaration.Exclusive, given.Role) {
				exclusives := layout.Exclusives(given.Object.Bucket, template.Pattern(), stored, user)
				updates = append(updates, crdt.Update{Object: exclusives, Op: crdt.Add{given.Object.Key}})
			}
		}
	}
	for set, roles := range sets {
		updates = append(updates, crdt.Update{Object: set, Op: crdt.Assign(roles.Encode())})
	}
	return updates, nil
}
