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
	*config
	addr string

	node    atomic.Pointer[node] // what the last check found; nil if it failed
	marking atomic.Bool          // whether a check is writing the sentinels

	mu     sync.Mutex
	idle   []*conn
	closed bool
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

// keep reports whether it has taken the connection.
func (p *pool) keep(c *conn) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed || len(p.idle) >= p.maxIdle {
		return false
	}
	p.idle = append(p.idle, c)
	return true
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

func (p *pool) close() {
	p.mu.Lock()
	p.closed = true
	p.mu.Unlock()
	p.dropIdle()
}
