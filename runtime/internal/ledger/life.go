package ledger

import (
	"cmp"
	"crypto/rand"
	"slices"

	"github.com/acgregate/acgen/runtime/crdt"
	"github.com/acgregate/acgen/runtime/internal/attempt"
	"github.com/acgregate/acgen/runtime/internal/cache"
	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/internal/value"
)

// LivesUnread reports whether Missing would have to read.
func (o *Object) LivesUnread() bool {
	unread := func(each *Object) bool { return each.life != nil && !each.life.Loaded }
	return unread(o) || slices.ContainsFunc(o.containers, unread)
}

func (o *Object) wantLives() {
	o.ledger.Want(o.life)
	for _, c := range o.containers {
		o.ledger.Want(c.life)
	}
}

// WantOwn wants all that Missing reads, and the acting user's roles on the object. A rule that tests an object mostly
// tests those too, and a small object more costs far less than a round trip more.
func (o *Object) WantOwn() {
	if len(o.Type.Roles) > 0 {
		o.WantStanding(o.ledger.User)
	}
	o.wantLives()
}

// WantOpening is WantOwn for the object and those that it lies within, which is what a request on it starts with.
func (o *Object) WantOpening() {
	o.WantOwn()
	for _, c := range o.containers {
		c.WantOwn()
	}
}

// live reports whether an object has been created and not destroyed. Every ordinary object is live.
func (o *Object) live() (bool, error) {
	if o.life == nil {
		return true, nil
	}
	err := o.ledger.Need(o.life)
	return err == nil && layout.Live(o.life.Value.Strings), err
}

// Missing returns the object, or one that it lies within, if that is not live. Otherwise it returns nil.
func (o *Object) Missing() (*Object, error) {
	if live, err := o.live(); !live {
		return o, err
	}
	for _, c := range o.containers {
		if live, err := c.live(); !live {
			return c, err
		}
	}
	return nil, nil
}

// Destroyed reports whether the object's own life is over.
func (o *Object) Destroyed() (bool, error) {
	_, err := o.live()
	return err == nil && o.life != nil && value.Has(o.life.Value.Strings, layout.Destroyed), err
}

// own returns what a decision reads of a created object itself.
func (o *Object) own() []*cache.Slot {
	return []*cache.Slot{o.life, o.Data, o.permissions(o.ledger.User)}
}

// Used wants what creating the object takes, and reports whether anything is stored under its id. From the time
// before its type was created, that can be data or roles alone. Nothing is, unless the application has given the id.
func (o *Object) Used(given bool, link *attempt.Link) (bool, error) {
	l := o.ledger
	for _, s := range o.own() {
		if !given {
			s.AssumeEmpty()
		}
		l.Want(s)
	}
	o.WantOpening()
	if l.WantStamp(o.Type); len(o.IDs) > 1 {
		l.Want(o.scopeMark())
	}
	if !given {
		return false, nil
	}
	if link.Open == nil {
		l.WantIndex(layout.Holders(o.Name))
	}
	roles, err := o.storedRoles(l.User)
	if err = cmp.Or(err, l.Fetch()); err != nil || len(o.life.Value.Strings)+len(roles) > 0 || o.holdsData() {
		return true, err
	}
	if link.Open != nil {
		if none, err := link.Open.NoHolders(l.Ctx, o.Name); none || err != nil {
			return false, err
		}
	}
	holders, err := o.Holders()
	return len(holders) > 0, err
}

// holdsData needs the data to have been read. A bare register that was never assigned reads as "".
func (o *Object) holdsData() bool {
	return !o.Data.Value.Empty() && !slices.Equal(o.Data.Value.Strings, []string{""})
}

// AsIfNew runs judge while an object, about which Used has been asked, is live and empty.
func (o *Object) AsIfNew(judge func()) {
	l := o.ledger
	defer l.Rewind(l.Pretend())
	for _, s := range o.own() {
		l.Write(s, crdt.Reset{})
	}
	l.Write(o.life, crdt.Add{layout.Created})
	judge()
}

// catalogue returns the shard that lists the object.
func (o *Object) catalogue() *cache.Slot {
	last := len(o.IDs) - 1
	return o.ledger.Slot(layout.Catalogue(o.Type.Bucket, o.Type.Pattern, o.IDs[:last]).Shard(o.IDs[last]))
}

// scope returns the key that stands for all the objects whose ids differ from o's only in the last.
func (o *Object) scope() string {
	return o.Type.Object(append(slices.Clip(o.IDs[:len(o.IDs)-1]), layout.AnyID)).Key
}

func (o *Object) scopeMark() *cache.Slot {
	return o.ledger.Slot(layout.ScopeMark(o.Type.Bucket, o.Type.Pattern, o.scope()))
}

// Enliven marks an object as created, and enters it in the catalogue that a scan goes through.
// If once is set, another replica's creation of the same id leaves it live for neither.
func (o *Object) Enliven(once bool) error {
	l, t, shard, last := o.ledger, o.Type, o.catalogue(), len(o.IDs)-1
	if last > 0 {
		mark := o.scopeMark()
		if err := l.Need(mark); err != nil {
			return err
		}
		// Only a scope's first object records it, or all creates in one scope would conflict.
		if scope := o.scope(); len(mark.Value.Strings) == 0 {
			l.Write(mark, crdt.Add{scope})
			l.Write(l.Slot(layout.Scopes(t.Bucket, t.Pattern).Shard(scope)), crdt.Add{scope})
		}
	}
	if err := l.stamp(t); err != nil {
		return err
	}
	l.Write(shard, crdt.Add{o.IDs[last]})
	if once {
		l.Write(o.life, crdt.Add{layout.CreatedOnce(rand.Text())})
	} else {
		l.Write(o.life, crdt.Add{layout.Created})
	}
	return nil
}

// Destroy ends an object's life, takes all roles on it away, and wipes its data as far as the types allow.
func (o *Object) Destroy() error {
	l := o.ledger
	l.Want(o.Data)
	users, err := o.Holders()
	if err == nil {
		err = EachStanding([]*Object{o}, users, func(_ *Object, user string, old Standing) error {
			o.store(user, old.Stored, nil, nil, slices.Concat(old.Held, old.Contested))
			return nil
		})
	}
	if err == nil {
		err = l.Need(o.Data)
	}
	if err != nil {
		return err
	}
	if op := o.Type.Data.Wipe(&o.Data.Value); op != nil {
		if err := o.write(op, crdt.Reset{}); err != nil {
			return err
		}
	}
	o.Bury()
	return nil
}

// Catalogue returns, sorted, the last ids of the live objects whose other ids are scope. It may hold more.
func (l *Ledger) Catalogue(t *Type, scope []string) ([]string, error) {
	return l.Entries(l.WantIndex(layout.Catalogue(t.Bucket, t.Pattern, scope)))
}

// Scopes returns every scope that has a Catalogue.
func (l *Ledger) Scopes(t *Type) (scopes [][]string, err error) {
	if t.Key.IDs() == 1 {
		return [][]string{nil}, nil
	}
	keys, err := l.Entries(l.WantIndex(layout.Scopes(t.Bucket, t.Pattern)))
	for _, key := range keys {
		if ids, ok := t.Key.Split(key); ok {
			scopes = append(scopes, slices.Clip(ids[:len(ids)-1]))
		}
	}
	return scopes, err
}
