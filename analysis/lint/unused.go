package lint

import (
	"slices"

	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

func (l *linter) checkRoles() {
	asked := map[*lang.Role]bool{}
	for _, g := range l.guards {
		if has, ok := g.atom.(*lang.HasRole); ok && g.decides() {
			for _, h := range has.Holdings {
				asked[h.Role] = true
			}
		}
	}
	for _, o := range l.policy.Objects {
		for _, role := range o.Roles {
			if !asked[role] {
				l.warn(unusedRole, role.Pos, "use it in a condition, or remove it", "no rule asks for the role %s of %s", role.Name, o.Name)
			}
			comesWithObject := role.Creator && permitted(o.Action(lang.Create, nil, nil))
			if !comesWithObject && !permitted(o.Action(lang.Grant, nil, role)) {
				l.warn(ungrantableRole, role.Pos,
					"add `allow grant, revoke "+role.Name+" if ...`, or, if only trusted code grants it, "+howToAccept(ungrantableRole),
					"nobody can grant the role %s of %s", role.Name, o.Name)
			}
		}
	}
}

func (l *linter) checkActions() {
	for _, o := range l.policy.Objects {
		for _, a := range o.Actions {
			if a.Custom != nil && !permitted(a) {
				l.warn(unusedAction, a.Custom.Pos, "add `allow "+a.Custom.Name+" if ...`, or remove it",
					"no rule allows the action %s of %s", a.Custom.Name, o.Name)
			}
		}
	}
}

func (l *linter) checkLets() {
	// Each object has its own copy of a top-level let, so lets are told apart by position.
	used := map[lang.Pos]bool{}
	for _, g := range l.guards {
		if use, ok := g.atom.(*lang.UseLet); ok {
			used[use.Let.Pos] = true
		}
	}
	lets := slices.Clone(l.policy.Lets)
	for _, o := range l.policy.Objects {
		for _, let := range o.Lets {
			if !let.Inherited {
				lets = append(lets, let.Decl)
			}
		}
	}
	for _, let := range lets {
		if !used[let.Pos] {
			l.warn(unusedLet, let.Pos, "use it in a condition, or remove it", "no rule or claim uses the let %s", let.Name)
		}
	}
}

func (l *linter) checkFields() {
	guarding := map[*lang.Node]bool{}
	for _, g := range l.guards {
		for _, n := range dataOf(g.atom) {
			guarding[n] = guarding[n] || g.decides()
		}
	}
	// Data that rules read has a use even if users cannot read it.
	unreadable := func(leaf *lang.Node) bool {
		for n := leaf; n != nil; n = n.Parent {
			if guarding[n] {
				return false
			}
		}
		return !anyoneMay(leaf, lang.Read)
	}
	unwritable := func(leaf *lang.Node) bool {
		return !anyoneMay(leaf, lang.Assign, lang.Add, lang.Increment, lang.Enable)
	}
	for _, o := range l.policy.Objects {
		fields := o.Root.Fields
		if o.Bare {
			fields = []*lang.Node{o.Root}
		}
		for _, n := range widest(fields, unreadable) {
			l.warn(unreadableField, declaredAt(n), "allow someone to read it, or remove it", "nobody can read %s", spell.Node(n))
		}
		for _, n := range widest(fields, unwritable) {
			l.warn(unwritableField, declaredAt(n), "allow someone to write it, or remove it", "nobody can put anything in %s", spell.Node(n))
		}
	}
}

// widest returns the highest nodes, among or beneath the given ones, all of whose leaves are faulty.
func widest(nodes []*lang.Node, faulty func(leaf *lang.Node) bool) []*lang.Node {
	var found []*lang.Node
	for _, n := range nodes {
		below := widest(n.Children(), faulty)
		if slices.Equal(below, n.Children()) && (len(below) > 0 || faulty(n)) {
			below = []*lang.Node{n}
		}
		found = append(found, below...)
	}
	return found
}
