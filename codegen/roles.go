package codegen

import (
	"fmt"

	"github.com/dave/jennifer/jen"
)

func (o *object) claimRoleNames() {
	if len(o.Roles) > 0 {
		o.roleType = o.g.exported.claim(goName(o.Name)+"Role", o.Decl)
	}
	for _, role := range o.Roles {
		o.roleConstants = append(o.roleConstants, o.g.exported.claim(o.roleType+goName(role.Name), role.Decl))
	}
}

// roleParsing returns the function and the method that turn a name back into a role.
func (o *object) roleParsing() jen.Code {
	cases := make([]jen.Code, len(o.Roles))
	for i, role := range o.Roles {
		cases[i] = jen.Case(jen.Lit(role.Name)).Block(jen.Return(jen.Id(o.roleConstants[i]), jen.Nil()))
	}
	parse := o.g.exported.offer("Parse"+o.roleType, o.Decl)
	return documented(parse+" returns the role that has this name in the spec.").
		Func().Id(parse).Params(jen.Id("name").String()).Params(jen.Id(o.roleType), jen.Error()).Block(
		jen.Switch(jen.Id("name")).Block(cases...),
		jen.Return(jen.Lit(0), jen.Qual("fmt", "Errorf").Call(jen.Lit(o.Name+" has no role %q"), jen.Id("name"))),
	).Line().Add(documented("UnmarshalText has JSON and flags take the role's name, and refuse its number.")).
		Func().Params(jen.Id("role").Op("*").Id(o.roleType)).Id("UnmarshalText").Params(jen.Id("text").Index().Byte()).Params(jen.Err().Error()).Block(
		jen.List(jen.Op("*").Id("role"), jen.Err()).Op("=").Id(parse).Call(jen.String().Call(jen.Id("text"))),
		jen.Return(jen.Err()),
	)
}

// roleDeclarations returns the type of an object's roles, and the methods of its root that deal in them.
func (p *part) roleDeclarations() []jen.Code {
	if len(p.Roles) == 0 {
		return nil
	}
	roleType := p.roleType
	var constants, cases []jen.Code
	inspectArgs := []jen.Code{p.unwrap(), jen.Id("user")}
	for i, role := range p.Roles {
		name := p.roleConstants[i]
		constant := jen.Id(name)
		if i == 0 {
			constant.Id(roleType).Op("=").Iota().Op("+").Lit(1)
		}
		constants = append(constants, comment(role.Doc), constant)
		cases = append(cases, jen.Case(jen.Id(name)).Block(jen.Return(jen.Lit(role.Name))))
		inspectArgs = append(inspectArgs, jen.Id(name))
	}
	role, user := jen.Id("role").Id(roleType), jen.Id("user").String()
	change := func(name, doc string) jen.Code {
		return p.refMethod(name, name+" "+doc).Params(role, user).Error().Block(jen.Return(typed(name).Call(p.unwrap(), jen.Id("role"), jen.Id("user"))))
	}
	params, object := p.typedIDs()
	holders := p.names.offer("Holders", p.Decl)
	return []jen.Code{
		documented(fmt.Sprintf("%s is a role on one %s. Its number is not stored, and can change.", roleType, p.Name)).Type().Id(roleType).Int(),
		documented(fmt.Sprintf("The roles of %s.", p.Name)).Const().Defs(constants...),
		documented("String returns the role's name in the spec, or \"\" if it has none.").Func().Params(role).Id("String").Params().String().Block(
			jen.Switch(jen.Id("role")).Block(cases...), jen.Return(jen.Lit(""))),
		documented("MarshalText has JSON and logs show the role's name, not its number.").Func().Params(role).Id("MarshalText").Params().
			Params(jen.Index().Byte(), jen.Error()).Block(jen.Return(jen.Index().Byte().Call(jen.Id("role").Dot("String").Call()), jen.Nil())),
		p.roleParsing(),
		documented("On names the role on one object, for Client.TrustedGrant.").Func().Params(role).Id("On").Params(params...).Add(rt("RoleOn")).Block(
			jen.Return(rt("RoleOn").Values(keyed("Role", jen.Id("role").Dot("String").Call()), keyed("Object", object)))),
		change("Grant", "gives user a role."),
		change("Revoke", "takes a role from user."),
		p.refMethod("SetRoles", "SetRoles leaves user with exactly these roles. It is judged as the grants and revokes that this takes.").
			Params(user, jen.Id("roles").Op("...").Id(roleType)).Error().Block(jen.Return(typed("SetRoles").Call(p.unwrap(), jen.Id("user"), jen.Id("roles")))),
		p.refMethod("Inspect", "Inspect returns the roles that user has on this very object.").
			Params(user).Params(typed("Roles").Types(jen.Id(roleType)), jen.Error()).Block(jen.Return(typed("Inspect").Call(inspectArgs...))),
		p.refMethod(holders, holders+" returns who has roles on this very object, leaving out those whom the user may not inspect.").
			Params().Params(jen.Index().Add(typed("Holder")).Types(jen.Id(roleType)), jen.Error()).
			Block(jen.Return(typed("Holders").Call(append([]jen.Code{p.unwrap()}, inspectArgs[2:]...)...))),
	}
}
