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

It cannot see commits that a crash has lost or kept in part, so such a node is "ok". It does say if a node has restarted.

Example:

    acadmin check --store 10.0.0.1:8087,10.0.1.1:8087`
}

type jsonNode struct {
	Address  string `json:"address"`
	State    string `json:"state"`
	Restarts int    `json:"restarts,omitempty"`
	Detail   string `json:"detail,omitempty"`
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
		node := &nodes[i]
		err := antidote.Check(ctx, address, antidote.WithRestartHook(func(_ string, restarts int) {
			node.Restarts, node.Detail = restarts, fmt.Sprintf("restarts seen: %d; commits from just before each may be lost or kept in part", restarts)
		}))
		cancel()
		if node.Address, node.State = address, stateOf(err); err != nil {
			node.Detail, verdict = err.Error(), errUnfit
		}
		fmt.Fprintf(&text, "%s: %s\n", address, node.State)
		if node.Detail != "" {
			fmt.Fprintf(&text, "  %s\n", spell.Printable(node.Detail))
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
