package bulk

import (
	"bufio"
	"context"
	"fmt"
	"io"

	"github.com/acgregate/acgen/internal/stored"
	"github.com/acgregate/acgen/runtime"
)

// ExportOptions are the settings of Export. The zero value exports all that can be found.
type ExportOptions struct {
	Search
	// Progress, if set, is told after each object how many have been written.
	Progress func(objects int)
}

// Exported says what an export holds, and what it does not.
type Exported struct {
	// Objects counts the live objects, and Destroyed the marks of used ids.
	Objects, Destroyed int
	Missed
	// NotLive counts the objects that were left out since they, or one that they lie within, were stored before
	// their type became `created` or were created twice.
	NotLive int
	// Undeclared describes each field and role that was left out since the spec does not declare it,
	// and counts its occurrences.
	Undeclared map[string]int
	// Unfit does so for the values that were written, but that Import will refuse until they are mended.
	Unfit map[string]int
}

// Export writes objects with their data and roles, from one snapshot. After an error the output
// lacks its last line, and Import refuses it.
func Export[C any](ctx context.Context, client *runtime.Client[C], to io.Writer, options ExportOptions) (Exported, error) {
	report := Exported{Undeclared: map[string]int{}, Unfit: map[string]int{}}
	out := bufio.NewWriterSize(to, 64<<10)
	_, _ = out.WriteString(firstLine + "\n") // The error stays until Flush.
	var err error
	trees := forest{}
	report.Missed, err = eachObject(ctx, client, options.Search, func(tx *stored.Tx, t *objectType, o *stored.Object) error {
		if o.Data.Inexact && !tx.Scans() {
			return fmt.Errorf("this store cannot read the counters of %s whole", spell(t.Name, o.IDs))
		}
		r := report.take(t, o)
		if r == nil {
			return nil
		}
		trees.add(r.object(), parentsOf(tx, o, r.data), 0)
		if options.Progress != nil {
			options.Progress(report.Objects + report.Destroyed)
		}
		_, err := out.Write(r.appendLine(out.AvailableBuffer(), func(what string) { report.Unfit[what]++ }))
		return err
	})
	if err != nil {
		return report, err
	}
	if looped := len(trees.looped()); looped > 0 {
		report.Unfit["an object is its own ancestor"] = looped
	}
	_, _ = out.WriteString(lastLine + "\n")
	return report, out.Flush()
}

// take counts an object, and returns what is to be written for it, if anything.
func (e *Exported) take(t *objectType, o *stored.Object) *record {
	life := lifeOf(o)
	if life == stored.Live {
		r := t.record(o, func(what string) { e.Undeclared[what]++ })
		if !t.Created && r.empty() {
			return nil
		}
		e.Objects++
		return r
	}
	if life != stored.Destroyed && !t.record(o, ignore).empty() {
		e.NotLive++
	}
	if !t.Created || o.Life == stored.Uncreated || life == stored.Uncreated {
		return nil
	}
	e.Destroyed++
	return &record{kind: t, ids: o.IDs, destroyed: true}
}

func ignore(string) {}
