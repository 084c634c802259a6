package antidote

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

var errUnreachable = errors.New("cannot connect")

// A pool holds the idle connections to one address.
type pool struct {
	*Store
	addr string

	node    atomic.Pointer[node] // what the last check found; nil if it failed
	marking atomic.Bool          // whether a check is writing the sentinels

	mu   sync.Mutex
	idle []*conn
}

func (p *pool) connect(ctx context.Context) (*conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	limited, cancel := context.WithTimeout(ctx, p.connectTimeout)
	defer cancel()
	socket, err := p.dial(limited, "tcp", p.addr)
	if err == nil {
		return newConn(p, socket), nil
	}
	if deadline, ok := ctx.Deadline(); ok && !time.Now().Before(deadline) {
		<-ctx.Done() // a dialer's own timer can beat the context's
	}
	return nil, fmt.Errorf("%w: %w", errUnreachable, blame(ctx, err))
}

// takeIdle returns the most recently used connection, or nil.
func (p *pool) takeIdle() (c *conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		c, p.idle[last], p.idle = p.idle[last], nil, p.idle[:last]
	}
	return c
}

// put keeps a connection if it can be used again, and closes it if not.
func (p *pool) put(c *conn) {
	c.tx = nil
	p.mu.Lock()
	keep := c.state == inStep && !p.closed.Load() && len(p.idle) < p.maxIdle
	if keep {
		p.idle = append(p.idle, c)
	}
	p.mu.Unlock()
	if !keep {
		c.socket.Close()
	}
}

func (p *pool) dropIdle() {
	p.mu.Lock()
	idle := p.idle
	p.idle = nil
	p.mu.Unlock()
	for _, c := range idle {
		c.socket.Close()
	}
}
