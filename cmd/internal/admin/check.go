package admin

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/acgregate/acgen/cmd/internal/admin/connect"
	"github.com/acgregate/acgen/internal/spell"
	"github.com/acgregate/acgen/runtime/antidote"
)

type checkCommand struct {
	format `embed:""`
}

func (*checkCommand) Help() string {
	return `Tells of each node whether it is fit to decide requests on, and exits with 1 if one is not. It needs no spec.

Example:

    acadmin check --store 10.0.0.1:8087,10.0.1.1:8087`
}

type jsonNode struct {
	Address string `json:"address"`
	State   string `json:"state"`
	Detail  string `json:"detail,omitempty"`
}

func (c *checkCommand) Run(e *env) error {
	addresses := connect.AntidoteNodes(e.Store)
	if addresses == nil {
		return errors.New("check is for Antidote: name its nodes as host:port, with --store or ACADMIN_STORE")
	}
	var verdict error
	var text strings.Builder
	nodes := make([]jsonNode, len(addresses))
	for i, address := range addresses {
		ctx, cancel := context.WithTimeout(e.ctx, connect.Timeout)
		err := antidote.Check(ctx, address)
		cancel()
		nodes[i] = jsonNode{Address: address, State: stateOf(err)}
		fmt.Fprintf(&text, "%s: %s\n", address, nodes[i].State)
		if err != nil {
			nodes[i].Detail, verdict = err.Error(), errUnfit
			fmt.Fprintf(&text, "  %s\n", spell.Printable(err.Error()))
		}
	}
	if err := show(e.stdout, c.format, nodes, text.String()); err != nil {
		return err
	}
	return verdict
}

func stateOf(err error) string {
	switch {
	case err == nil:
		return "ok"
	case errors.Is(err, antidote.ErrGarbled):
		return "garbled"
	case errors.Is(err, antidote.ErrUnmarked):
		return "unmarked"
	case errors.Is(err, antidote.ErrLoading):
		return "loading"
	}
	return "failed"
}
