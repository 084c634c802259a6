package sequence

import (
	"context"
	"fmt"
	"slices"

	"github.com/acgregate/acgen/analysis/internal/sat"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/lang"
)

// findSidesteps reports a shortest story for each rule that lets a user lift a claim and then do what it forbids.
func (r *review) findSidesteps(ctx context.Context, p *problem, steps int) error {
	p.moves = movesFor(p.ends)
	against := newNeeds()
	for _, c := range p.conditions() {
		against.cond(c, false)
	}
	levers := slices.DeleteFunc(slices.Clone(p.moves), func(a *lang.Action) bool { return !against.metBy(a) && a.Verb != lang.Destroy })
	for len(levers) > 0 {
		if liftable, err := p.liftable(ctx, levers); !liftable {
			return err
		}
		if broken, err := p.refuted(ctx); broken || err != nil {
			return err // The prover reports a claim that takes no step to break.
		}
		found, err := p.shortest(ctx, steps)
		if found == nil {
			return err
		}
		lever := p.leverOf(found, levers)
		if lever.rule == nil {
			return errUnconfirmed
		}
		r.report(cause{rule: lever.rule, node: lever.action.Node, role: lever.action.Role}, p.claim, sidestep(p.claim, found, lever))
		for _, a := range levers {
			p.blamed[permission{lever.rule, a}] = true
		}
	}
	return nil
}

// liftable reports whether any one step may lift the claim. For most claims none does, which settles every length.
func (p *problem) liftable(ctx context.Context, levers []*lang.Action) (bool, error) {
	pl := p.plot()
	pl.step([2][]*lang.Action{levers, levers})
	lifted, some := pl.lifted(), sat.False
	for _, a := range p.ends {
		some = pl.Or(some, lifted(a))
	}
	way, err := pl.find(ctx, pl.And(append(pl.rules, some)...))
	return way != nil, err
}

func (p *problem) refuted(ctx context.Context) (bool, error) {
	pl := p.plot()
	e, some := pl.Ask(pl.last, pl.now()), sat.False
	for _, a := range p.ends {
		some = pl.Or(some, pl.And(binds(e, p.claim, a), e.Allowed(a)))
	}
	way, err := pl.find(ctx, some)
	return way != nil, err
}

// leverOf returns what allows the request by which a story lifts the claim.
func (p *problem) leverOf(s *story, levers []*lang.Action) permission {
	for _, r := range s.steps[0] {
		if slices.Contains(levers, r.Action()) {
			return permission{p.permitting(s.start, r), r.Action()}
		}
	}
	return permission{}
}

func sidestep(claim *lang.Rule, s *story, lever permission) Warning {
	return Warning{
		lang.Diagnostic{
			Code: "sidestep",
			Message: fmt.Sprintf("a user whom this claim binds can get round it in %s, because the rule on line %d lets them %s",
				spellSteps(len(s.steps)), lever.rule.Pos.Line, spellAction(lever.action)),
			Suggestion: "narrow that rule, or leave those users out of the claim; if it is meant, write `// accept sidestep: why it is safe` above the claim",
		},
		s.spell("a way round " + claimName(claim)),
	}
}

func spellAction(a *lang.Action) string {
	switch {
	case a.Node != nil:
		return spell.Doing(a.Verb) + " " + spell.Node(a.Node)
	case a.Role != nil:
		return a.Verb.String() + " " + a.Object.Name + "." + a.Role.Name
	}
	return a.Verb.String() + " " + a.Object.Name
}
