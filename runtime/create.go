package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/newid"
)

// Create makes a created object whose ids start with scope, and returns its last id, which is random.
// The acting user gets the object's creator roles.
func (t *Tx[C]) Create(def *LayerDefinition, scope ...string) (id string, err error) {
	id = newid.Make(t.ctx)
	err = t.writing(func() error {
		r := request{def.Object(append(slices.Clip(scope), id)...), Effects{{Verb: Create}}}
		l, err := t.findCreated(r)
		if err != nil {
			return t.report(r, nil, err)
		}
		grants := request{object: r.object}
		for _, role := range l.def.declaration.Creator {
			grants.effects = append(grants.effects, Effect{Verb: Grant, Target: role, Value: t.user})
		}
		rule, err := t.judgeCreate(r, grants, l)
		if t.report(r, rule, err) != nil {
			return err
		}
		if len(grants.effects) > 0 {
			l.writeStanding(t.user, &standing{stored: layout.Roles{}}, grants.effects)
		}
		return l.enliven()
	})
	if err != nil {
		return "", err
	}
	return id, nil
}

func (t *Tx[C]) findCreated(r request) (*Layer, error) {
	l, err := t.find(r)
	if err == nil && l.life == nil {
		err = t.malformed(r, l.def.name+" is not a created object")
	}
	return l, err
}

// judgeCreate decides on the object as if it were live and empty.
func (t *Tx[C]) judgeCreate(r, grants request, l *Layer) (*Rule, error) {
	// Nothing can be stored under an id that was made just now.
	for _, fresh := range []*slot{l.life, &l.data, l.permissionSlot(t.user)} {
		fresh.value, fresh.loaded = crdt.Value{Type: fresh.object.Type}, true
	}
	l.life.value.Strings = []string{layout.Created}
	defer func() { l.life.value.Strings = nil }()
	l.wantOpening()
	l.wantEnliven()
	if err := t.checkLive(r, l); err != nil {
		return nil, err
	}
	rule, err := t.judge(r, t.withoutOp(r, l))
	if err == nil {
		err = t.checkExclusive(grants, l, rule)
	}
	return rule, err
}

func (l *Layer) catalogueSlot() (shard *slot, id string) {
	last := len(l.ids) - 1
	return l.snapshot.policy(layout.Catalogue(l.def.bucket, l.def.pattern, l.ids[:last]).Shard(l.ids[last])), l.ids[last]
}

func (l *Layer) wantEnliven() {
	l.snapshot.wantStamp(l.def)
	if shard, _ := l.catalogueSlot(); len(l.ids) > 1 {
		l.snapshot.want(shard)
	}
}

// enliven marks an object as created, and enters it in the catalogue that a scan goes through.
func (l *Layer) enliven() error {
	s := l.snapshot
	shard, id := l.catalogueSlot()
	if last := len(l.ids) - 1; last > 0 {
		if err := s.need(shard); err != nil {
			return err
		}
		// Only a shard's first object records the scope, or all creates in one scope would conflict.
		if len(shard.value.Strings) == 0 {
			scope := l.def.Object(append(l.ids[:last:last], layout.AnyID)...).Key
			s.write(s.policy(layout.Scopes(l.def.bucket, l.def.pattern).Shard(scope)), crdt.Add{scope})
		}
	}
	if err := s.stamp(l.def); err != nil {
		return err
	}
	s.write(shard, crdt.Add{id})
	s.write(l.life, crdt.Add{layout.Created})
	return nil
}
