package lint

import (
	"slices"

	"github.com/acgregate/acgen/lang"
)

// entitled reports whether what a step gains is unremarkable, because the spec plainly puts the writer in charge
// of it. The guard is personal if it asks who the user is; otherwise it is a switch that is the same for everyone.
func (l *linter) entitled(s step, personal bool, gained *lang.Action, after estimate) bool {
	_, isRole := s.atom.(*lang.HasRole)
	_, isLet := s.atom.(*lang.UseLet)
	switch privileged := len(s.writer.roles()) > 0; {
	case s.write.Role != nil:
		return s.opens && l.appoints(s, gained)
	case personal && (isRole || isLet):
		// The step moves an object. That is no news to someone who could grant themselves the access where it is.
		return privileged && s.opens && newEstimate(s.writer.holding(s.grantable()...).says).best(gained.Allows) >= after.best(gained.Allows)
	case personal, isEvery(s.atom), !privileged && s.clause.Rule.Kind == lang.Allow && !isLet:
		return false
	case s.opens && s.writer.special() && isRegistry(s.atom):
		return true
	case s.isLock():
		return len(s.grantable()) > 0 || s.ownsLock()
	}
	return len(s.grantable()) > 0 && gained.Verb != lang.Read
}

// grantable lists the roles that the writer hands out, on the objects that the step and the writer's roles belong to.
func (s step) grantable() []*lang.Role {
	objects := []*lang.Object{s.write.Object}
	for _, layer := range s.write.Object.Layers {
		objects = with(objects, layer.Object)
	}
	for _, role := range s.writer.roles() {
		objects = with(objects, role.Object)
	}
	var roles []*lang.Role
	rules := newEstimate(s.writer.saysStrictly)
	for _, o := range objects {
		for _, a := range o.Actions {
			if a.Verb == lang.Grant && rules.mayAllow(a) {
				roles = append(roles, a.Role)
			}
		}
	}
	return roles
}

// appoints reports whether a grant is the work of someone who is above the role, and not a way up.
func (l *linter) appoints(s step, gained *lang.Action) bool {
	role := s.write.Role
	holder := standing{}.holding(role)
	if s.writer.has(namesUser) && !aboutUser(s.atom) && (gained.Object != role.Object || slices.ContainsFunc(role.Object.Roles, holder.mayGrant)) {
		return true // The user whom a key names takes charge of their own object.
	}
	if s.writer.has(namesSelf) || !s.writer.may(role.Object.Action(lang.Revoke, nil, role)) {
		return false
	}
	return slices.ContainsFunc(s.writer.roles(), func(own *lang.Role) bool {
		switch {
		case own.Creator:
			return true
		case holder.mayGrant(own):
			return false
		case s.writer.mayGrant(own):
			return true
		case own.Object == role.Object:
			return gained.Object != role.Object
		}
		// A role on another object is above this one if no ordinary user hands it out.
		return len(l.ordinary(own.Object.Action(lang.Grant, nil, own))) == 0
	})
}

func (s standing) mayGrant(role *lang.Role) bool {
	return newEstimate(s.saysStrictly).mayAllow(role.Object.Action(lang.Grant, nil, role))
}

func isEvery(atom lang.Cond) bool {
	q, ok := atom.(*lang.Quantifier)
	return ok && q.Every
}

// isRegistry reports whether an atom asks if something is on a list, which whoever keeps the list is meant to decide.
func isRegistry(atom lang.Cond) bool {
	in, ok := atom.(*lang.In)
	return ok && !is[*lang.TextLit](in.X)
}

// isLock reports whether a switch holds users back for a time, as a lock or a count does, and is no gate to be opened.
func (s step) isLock() bool {
	switch c := s.atom.(type) {
	case *lang.IsEmpty, *lang.UseLet:
		return true
	case *lang.Compare:
		if c.Op != lang.Equal {
			return true
		}
	}
	return !s.fullOpens()
}

// ownsLock reports whether the writer also sets the lock, and was not merely given it by a rule for the whole object.
func (s step) ownsLock() bool {
	if !s.writer.special() || aboutRequest(s.atom) {
		return false
	}
	read := dataOf(s.atom)
	return slices.ContainsFunc(s.write.Object.Actions, func(a *lang.Action) bool {
		return fills(a) && s.write.Node.Contains(a.Node) &&
			slices.ContainsFunc(read, func(n *lang.Node) bool { return n.Contains(a.Node) }) &&
			newEstimate(s.writer.saysStrictly).mayAllow(a) &&
			(s.allow.Node != nil || !slices.ContainsFunc(a.Allows, func(c *lang.Clause) bool { return c.Node != nil }))
	})
}

// fills reports whether an action puts something in its node.
func fills(a *lang.Action) bool {
	return a.Verb == lang.Assign || a.Verb == lang.Add || a.Verb == lang.Increment || a.Verb == lang.Enable
}
