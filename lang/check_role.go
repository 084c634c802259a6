package lang

import (
	"cmp"

	"golang.org/x/text/unicode/norm"

	"github.com/acgregate/acgen/internal/syntax"
)

func (c *checker) declareRoles(o *object) {
	byKey := map[string]*Role{}
	for _, line := range o.syntax.Roles {
		if line.Creator && !o.Created {
			c.report(faultAt(start(line.Span), "bad-type", "%s is not a created object, so it has no creator", o.Name).
				suggest("declare it as `created object %s`", o.Name))
		}
		doc := c.file.Doc(line.Span)
		for _, r := range line.Names {
			role := &Role{Decl: Decl{r.Name.Text, doc, start(r.Span)}, Object: o.Object, Exclusive: line.Exclusive, Creator: line.Creator}
			if c.declare(o, role.Name, member{pos: role.Pos, role: role}) {
				c.storeRole(role, r.Key, byKey)
				o.Roles = append(o.Roles, role)
				c.roleOwners[role.Name] = cmp.Or(c.roleOwners[role.Name], role)
			}
		}
	}
}

// storeRole settles the name that a role is stored under. It is one that a role could have had.
func (c *checker) storeRole(role *Role, key *syntax.String, byKey map[string]*Role) {
	pos := role.Pos
	if role.Key = role.Name; key != nil {
		role.Key, pos = key.Value(), start(key.Span)
	}
	switch first := byKey[role.Key]; {
	case !syntax.IsName(role.Key) || !norm.NFC.IsNormalString(role.Key):
		c.report(faultAt(pos, "bad-key", "a role must be stored under a name, and %s is not one", quote(key.Quoted)).
			suggest("write the role's earlier name: a letter and then letters, digits or `_`, in Unicode's composed form"))
	case first != nil:
		c.errorf(pos, "bad-key", "%s is stored under the same name as %s, on line %d", quote(role.Name), quote(first.Name), first.Pos.Line)
	}
	byKey[role.Key] = role
}

// role resolves the name of a role, given where the object at the site and its layers declare it.
func (s *scope) role(at site, holdings []Holding) value {
	if len(s.trees(at.inside, at.name)) > 0 {
		return s.useLet(at, s.inheritedLet(at.inside, holdings[0].Role))
	}
	for i, h := range holdings {
		holdings[i].On = s.through(s.object, at.ref, h.On)
	}
	return truthOf(&HasRole{at.path, holdings})
}

// ownRole resolves `self.role`. Any other meaning of `self` comes first.
func (s *scope) ownRole(at site) value {
	if at.rest[0].Name == nil {
		s.errorf(start(at.rest[0].Span), "bad-path", "`self` is followed by a dot and the name of a role")
		return value{}
	}
	o, name, pos := s.object, at.rest[0].Name.Text, start(at.rest[0].Name.Span)
	m, own := o.members[name]
	switch anywhere := s.roleOwners[name]; {
	case own && m.role == nil:
		s.report(faultAt(pos, "bad-path", "%s is %s, but `self` is followed by a role", quote(name), m).suggest("leave out `self.`"))
	case anywhere != nil && len(at.rest) > 1:
		s.errorf(start(at.rest[1].Span), "bad-path", "%s is a role, which has no parts", quote(name))
	case own:
		s.use(pos, m.pos)
		return truthOf(&HasRole{at.path, []Holding{{nil, m.role}}})
	case anywhere != nil && s.topLevel:
		s.use(pos, anywhere.Pos)
		return truthOf(&Const{at.path, false})
	case s.topLevel:
		s.report(faultAt(pos, "unknown-name", "no object has a role %s", quote(name)))
	case len(s.holdings(o, name)) > 0:
		s.report(faultAt(pos, "unknown-name", "%s is a role of a layer, and not of %s itself", quote(name), o.Name).suggest("leave out `self.`"))
	default:
		s.report(faultAt(pos, "unknown-name", "%s has no role %s", o.Name, quote(name)).near(name, namesOf(o.Roles)))
	}
	return value{}
}

// has checks `user has role`.
func (s *scope) has(src Source, user, role value) Cond {
	_, constant := role.cond.(*Const)
	missing := constant && !syntax.Reserved(role.Text) // a top-level condition names a role that this object lacks
	switch {
	case user.scalar() == 0:
		return s.mismatch(src, user.misfit("`has` asks about one user").suggest("to ask about an element, put it first, as in %s", quote("user in "+user.Text)))
	case user.scalar() != Text:
		return s.mismatch(src, user.misfit("a user is text"))
	case missing:
		return role.cond
	case !role.isRole():
		f := role.misfit("`has` needs a role")
		if _, isLet := role.cond.(*UseLet); isLet {
			f.suggest("a let is always about the acting user")
		} else if role.set() != nil {
			f.suggest("write %s", quote(user.Text+" in "+role.Text))
		}
		return s.mismatch(src, f)
	}
	return &Has{src, user.operand, role.cond}
}
