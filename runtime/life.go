package runtime

import (
	"slices"

	"github.com/acgregate/acgen/runtime/internal/layout"
	"github.com/acgregate/acgen/runtime/route"
)

func (l *Layer) wantLife() {
	if l.life != nil {
		l.snapshot.want(l.life)
	}
}

// live reports whether an object has been created and not destroyed. Every ordinary object is live.
func (l *Layer) live() (bool, error) {
	if l.life == nil {
		return true, nil
	}
	err := l.snapshot.need(l.life)
	return err == nil && slices.Equal(l.life.value.Strings, []string{layout.Created}), err
}

// destroyed reports whether an object's life is over. That must have been read.
func (l *Layer) destroyed() bool {
	return l.life != nil && contains(l.life.value.Strings, layout.Destroyed)
}

// lost is for conditions, to which all behind an object that is not live is unknown. So is all behind an object
// within one: no request can take its roles away any more.
func (l *Layer) lost() bool { return l.mortal && l.lostMortal() }

func (l *Layer) lostMortal() bool {
	if l.livesUnread() && l.snapshot.failure == nil {
		if l.wantLives(); len(l.def.roles) > 0 {
			l.wantStanding(l.snapshot.user)
		}
	}
	missing, err := l.missing()
	l.snapshot.void(err)
	return missing != nil
}

func (l *Layer) livesUnread() bool {
	return slices.ContainsFunc(l.withContainers(), func(each *Layer) bool { return each.life != nil && !each.life.loaded })
}

// mortal reports whether a request on such an object depends on anything being live.
func (d *LayerDefinition) mortal() bool {
	return d.declaration.Created || len(d.declaration.Within) > 0
}

// withContainers returns l and the created objects that it lies within.
func (l *Layer) withContainers() []*Layer {
	if l.lineage != nil {
		return l.lineage
	}
	all := []*Layer{l}
	for _, c := range l.def.declaration.Within {
		ids := make([]string, len(c.IDs))
		for i, link := range c.IDs {
			if ids[i] = link.Text; link.Kind == route.ID {
				ids[i] = l.ids[link.Index]
			}
		}
		all = append(all, l.snapshot.layer(c.Definition, ids))
	}
	l.lineage = all
	return all
}

// wantLives wants all that missing reads.
func (l *Layer) wantLives() {
	if !l.mortal {
		return
	}
	for _, each := range l.withContainers() {
		each.wantLife()
	}
}

// wantOpening wants all that missing reads, and the acting user's roles there, which the decision mostly asks for next.
func (l *Layer) wantOpening() {
	for _, each := range l.withContainers() {
		if each.wantLife(); len(each.def.roles) > 0 {
			each.wantStanding(l.snapshot.user)
		}
	}
}

// missing returns l or one of its containers if that is not live, and otherwise nil.
func (l *Layer) missing() (*Layer, error) {
	for _, each := range l.withContainers() {
		if live, err := each.live(); !live {
			return each, err
		}
	}
	return nil, nil
}

// checkLive refuses a request on an object that is not live, or that lies within one.
func (t *Tx[C]) checkLive(r request, l *Layer) error {
	if !l.def.mortal() {
		return nil
	}
	if l.livesUnread() {
		// A message is due, so it brings all that the request is likely to need.
		l.wantOpening()
		t.want(&l.data)
		if verb := r.effects[0].Verb; verb == Grant || verb == Revoke || verb == Inspect {
			l.wantStanding(r.effects[0].Value)
		} else if verb != Read && verb != Perform {
			t.wantStamp(l.def)
		}
	}
	missing, err := l.missing()
	// An operator may always take a role away.
	if err != nil || missing == nil || t.trusted && r.effects[0].Verb == Revoke {
		return err
	}
	denial := t.denial(r, NotFound)
	denial.Detail = "there is no such " + missing.def.name
	return denial
}
