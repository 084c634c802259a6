package codegen

import (
	"fmt"

	"github.com/dave/jennifer/jen"
)

// actionMethods returns the methods of an object's root for the verbs that it declares with `action`.
func (p *part) actionMethods() []jen.Code {
	var methods []jen.Code
	for _, verb := range p.CustomVerbs {
		may, require := p.names.offer("May"+goName(verb.Name), verb.Decl), p.names.offer("Require"+goName(verb.Name), verb.Decl)
		methods = append(methods,
			p.refMethod(may, fmt.Sprintf("%s reports whether the user may %s this %s. A refusal dooms nothing.", may, verb.Name, p.Name), verb.Doc).
				Params().Params(jen.Bool(), jen.Error()).Block(jen.Return(typed("May").Call(p.unwrap(), jen.Lit(verb.Name)))),
			p.refMethod(require, fmt.Sprintf("%s returns nil if the user may %s this %s. A refusal dooms the transaction.", require, verb.Name, p.Name), verb.Doc).
				Params().Error().Block(jen.Return(typed("Require").Call(p.unwrap(), jen.Lit(verb.Name)))),
		)
	}
	return methods
}
