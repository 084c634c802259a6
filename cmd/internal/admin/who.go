package admin

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/acgregate/acgen/lang"
	"github.com/acgregate/acgen/runtime/trusted"
)

type whoCommand struct {
	format       `embed:""`
	contextFlags `embed:""`
	Request      string `arg:"" help:"A request, as in a test, without the user."`
}

func (*whoCommand) Help() string {
	return `Prints the users whom the rules allow, and whether there are others: none, all (even a user whom the store has never heard of), or unknown. For a read, it also prints who may see at least a part. It changes nothing.

Example:

    acadmin who 'read Folder("plans")' --format json`
}

type jsonAudience struct {
	trusted.Audience
	// InPart is set if some may see only a part of what a read covers. It includes those who see all of it.
	InPart *trusted.Audience `json:"in_part,omitempty"`
}

func (c *whoCommand) Run(e *env) error {
	if err := e.loadSpec(); err != nil {
		return err
	}
	request, err := c.request(e.policy)
	if err != nil {
		return err
	}
	givens, err := c.givens(e.policy)
	if err != nil {
		return err
	}
	o, err := e.operator(false)
	if err != nil {
		return err
	}
	found, err := o.Who(e.ctx, request, givens)
	if err != nil {
		return err
	}
	if found.Whole.Others == trusted.Unknown || found.Any.Others == trusted.Unknown {
		fmt.Fprintln(e.stderr, "note: the others are unknown because", strings.Join(found.Doubts, ", and because "))
	}
	found.Whole.Users, found.Any.Users = list(found.Whole.Users), list(found.Any.Users)
	result, text := jsonAudience{Audience: found.Whole}, audienceText(found.Whole)
	if !reflect.DeepEqual(found.Whole, found.Any) {
		result.InPart, text = &found.Any, text+"\nat least in part:\n"+audienceText(found.Any)
	}
	return show(e.stdout, c.format, result, text)
}

func (c *whoCommand) request(policy *lang.Policy) (lang.Request, error) {
	const anyone = `"?" can `
	if strings.HasPrefix(strings.TrimSpace(c.Request), `"`) {
		return lang.Request{}, errors.New("leave the user out of the request, or ask about that user with `acadmin explain`")
	}
	expect, err := policy.ParseRequest("request", anyone+strings.TrimPrefix(c.Request, "can "))
	if faults, ok := errors.AsType[lang.Diagnostics](err); ok {
		for i := range faults {
			faults[i].Pos.Col = max(faults[i].Pos.Col-len(anyone), 1)
		}
	}
	if err != nil {
		return lang.Request{}, err
	}
	return expect.Request, nil
}

func audienceText(a trusted.Audience) string {
	var text strings.Builder
	for _, user := range a.Users {
		fmt.Fprintf(&text, "%q\n", user)
	}
	fmt.Fprintln(&text, "others:", a.Others)
	for _, user := range a.Except {
		fmt.Fprintf(&text, "except %q\n", user)
	}
	return text.String()
}
