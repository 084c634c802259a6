package bulk

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime"
	"github.com/acgregate/acgen/runtime/crdt"
)

// Existing says what Import does about an object that the store has with other data or roles than the file.
type Existing uint8

const (
	// Refuse makes it a fault, so that nothing is written.
	Refuse Existing = iota
	// Keep leaves the stored object as it is.
	Keep
	// Replace gives it the file's data and roles, and takes away its others, bans included.
	// What the spec does not declare stays.
	Replace
)

// ImportOptions are the settings of Import.
type ImportOptions struct {
	Existing Existing
	// DryRun checks the file and counts, but writes nothing.
	DryRun bool
	// Progress, if set, is told how many objects have been checked, and then how many have been written.
	Progress func(writing bool, objects int)
}

// Imported counts the objects of a file by what became of them.
type Imported struct {
	// Added objects were new to the store, and Same ones were there already.
	Added, Same int
	// Kept and Replaced objects were there with other data or roles.
	Kept, Replaced int
	// Destroyed objects were passed over, since the store has destroyed them or one that they lie within.
	Destroyed int
}

// Import checks a whole file against the spec and the store, and only then writes it. If the check fails, the error
// is a *Faults. Each object is written with its roles and index entries in one transaction, and one that is there
// already is passed over. So after any other error, call it again.
func Import[C any](ctx context.Context, client *runtime.Client[C], file io.ReadSeeker, options ImportOptions) (Imported, error) {
	m := &importer[C]{ImportOptions: options, ctx: ctx, client: client, file: file}
	err := stored.View(ctx, client, func(tx *stored.Tx) error {
		if m.types, m.onSQL, m.batchObjects = typesOf(tx), tx.Scans(), sqlBatch; !m.onSQL {
			m.batchObjects = antidoteBatch
		}
		return nil
	})
	if err != nil {
		return Imported{}, err
	}
	counts, err := m.check()
	if err != nil || options.DryRun {
		return counts, err
	}
	if m.writing, m.relations = true, (relations{}); m.Progress != nil {
		m.Progress(true, 0)
	}
	if counts, err = m.pass(func(line) {}); err == nil && len(m.faults.List) > 0 {
		err = fmt.Errorf("the file or the store has changed since the check: %s", m.faults.List[0])
	}
	return counts, err
}

type importer[C any] struct {
	ImportOptions
	ctx          context.Context
	client       *runtime.Client[C]
	types        objectTypes
	file         io.ReadSeeker
	faults       Faults
	relations    relations
	onSQL        bool
	writing      bool
	batchObjects int
}

// A batch is one transaction. Its size in bytes stays well below what one of Antidote's messages may hold,
// and there each write costs more for every write before it.
const (
	sqlBatch      = 500
	antidoteBatch = 50
	batchBytes    = 1 << 20
)

// pass goes through the file once, and shows each sound line to visit.
func (m *importer[C]) pass(visit func(line)) (counts Imported, err error) {
	if _, err := m.file.Seek(0, io.SeekStart); err != nil {
		return counts, fmt.Errorf("an import reads its input twice, so it needs a file and not a pipe: %w", err)
	}
	r := reader{types: m.types, onSQL: m.onSQL, fault: m.faults.add}
	var batch []line
	bytes, total := 0, 0
	for l, err := range r.lines(m.file) {
		if err != nil || m.writing && len(m.faults.List) > 0 {
			return counts, err
		}
		visit(l)
		if batch, bytes, total = append(batch, l), bytes+l.size, total+1; len(batch) >= m.batchObjects || bytes >= batchBytes {
			if err := m.run(batch, &counts, total); err != nil {
				return counts, err
			}
			batch, bytes = batch[:0], 0
		}
	}
	if total == 0 && !r.ended && len(m.faults.List) == 0 {
		return counts, errors.New("the file holds no object")
	}
	err = m.run(batch, &counts, total)
	return counts, err
}

// run compares a batch with the store, and in the second pass writes it.
func (m *importer[C]) run(batch []line, counts *Imported, total int) error {
	err := inBatches(m.ctx, m.client, m.writing, batch, len(batch), func(tx *stored.Tx, lines []line) ([]plan, error) {
		objects, plans := make([]crdt.Object, len(lines)), make([]plan, len(lines))
		for i, l := range lines {
			objects[i] = l.object()
		}
		found, err := read(tx, objects)
		for i := 0; err == nil && i < len(found); i++ {
			plans[i] = m.Existing.plan(lines[i].record, &found[i], counts)
			if next := plans[i].next; !m.writing {
				m.relations.noteParents(tx, &found[i], next, lines[i].number)
			} else if next != nil {
				err = tx.Write(found[i], *next, opsBetween(&found[i].Data, &next.Data))
			}
		}
		return plans, err
	}, func(lines []line, plans []plan) {
		for i, p := range plans {
			if p.count != nil {
				*p.count++
			} else {
				m.faults.Existing++
				m.faults.add(Fault{lines[i].number, lines[i].String() + " " + p.fault})
			}
		}
	})
	if err == nil && m.Progress != nil {
		m.Progress(m.writing, total)
	}
	return err
}

// read keeps each message small.
func read(tx *stored.Tx, names []crdt.Object) (objects []stored.Object, err error) {
	for page := range slices.Chunk(names, pageObjects) {
		more, err := tx.Read(page)
		if err != nil {
			return nil, err
		}
		objects = append(objects, more...)
	}
	return objects, nil
}

// plan is what becomes of one record. It has a count to add to, or else a fault.
type plan struct {
	count *int
	fault string
	next  *stored.Object
}

func (e Existing) plan(r *record, found *stored.Object, counts *Imported) plan {
	old := r.kind.record(found, ignore)
	absent := old.empty() && (!r.kind.Created || found.Life == stored.Uncreated)
	same := !r.destroyed && reflect.DeepEqual(old.data, r.data) && maps.EqualFunc(old.roles, r.roles, maps.Equal)
	gone := lifeOf(found) >= stored.Disputed
	switch {
	case found.Data.Inexact:
		return plan{fault: "has counters that this store cannot read whole"}
	case gone && !r.destroyed && e == Refuse:
		return plan{fault: "cannot be live again, since the store has destroyed it or an object that it lies within"}
	case gone && !r.destroyed:
		return plan{count: &counts.Destroyed}
	case found.Life == stored.Destroyed, found.Within == stored.Destroyed && found.Life != stored.Uncreated, same && found.Life == stored.Live:
		return plan{count: &counts.Same}
	case absent || same || found.Within == stored.Destroyed:
		return plan{count: &counts.Added, next: r.over(found)}
	case e == Keep:
		return plan{count: &counts.Kept}
	case e != Replace && r.destroyed:
		return plan{fault: "is destroyed in the file, but not in the store"}
	case e != Replace:
		return plan{fault: "is in the store with other data or roles"}
	}
	if place := unremovable(&r.kind.Data, &old.data, &r.data, r.kind.Name); place != "" && !r.destroyed {
		return plan{fault: "lacks " + place + ", but a stored `register` cannot be removed: give it a value"}
	}
	return plan{count: &counts.Replaced, next: r.over(found)}
}

// over returns the object that results from writing r over a stored one.
func (r *record) over(found *stored.Object) *stored.Object {
	if r.destroyed {
		return &stored.Object{Life: stored.Destroyed}
	}
	next := &stored.Object{Data: withUndeclared(&r.kind.Data, &found.Data, r.data), Roles: map[string]map[string]bool{}}
	for user, roles := range r.roles {
		next.Roles[user] = maps.Clone(roles)
	}
	for user, roles := range found.Roles {
		for role, held := range roles {
			if r.kind.specName[role] == "" {
				setRole(next.Roles, user, role, held)
			}
		}
	}
	return next
}
