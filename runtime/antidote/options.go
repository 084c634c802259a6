package antidote

import (
	"context"
	"errors"
	"math"
	"net"
	"time"
)

// Option changes a default of Dial.
type Option func(*config)

type config struct {
	dial           func(ctx context.Context, network, addr string) (net.Conn, error)
	maxIdle        int
	maxFrame       int
	connectTimeout time.Duration
	cleanupTimeout time.Duration
	neverEmpty     bool
	acceptGarbled  bool
	onRestart      func(addr string, restarts int)
}

func (c *config) validate() error {
	switch {
	case c.dial == nil:
		return errors.New("the dialer is nil")
	case c.maxIdle < 0:
		return errors.New("the number of idle connections is negative")
	case c.maxFrame <= 0 || c.maxFrame > math.MaxInt32/2:
		return errors.New("the frame limit is not between 1 byte and 1 GiB")
	case c.connectTimeout <= 0 || c.cleanupTimeout <= 0:
		return errors.New("a timeout is not positive")
	}
	return nil
}

// WithDialer makes connections with dial, such as the DialContext of a tls.Dialer or of a tunnel.
// It is called with the network "tcp", and must return when its context ends.
func WithDialer(dial func(ctx context.Context, network, addr string) (net.Conn, error)) Option {
	return func(c *config) { c.dial = dial }
}

// WithMaxIdle sets how many unused connections are kept for each address. The default is 128.
func WithMaxIdle(connections int) Option { return func(c *config) { c.maxIdle = connections } }

// WithMaxFrame sets the size in bytes past which a request or a reply is an error. The default is 16 MiB.
func WithMaxFrame(size int) Option { return func(c *config) { c.maxFrame = size } }

// WithConnectTimeout sets how long a connection may take to open, and how long an address may take
// to begin a transaction while there is another to try. The default is 5 seconds.
func WithConnectTimeout(d time.Duration) Option { return func(c *config) { c.connectTimeout = d } }

// WithCleanupTimeout sets how long, in the background, the Store waits for the reply to a call that was
// given up, and then how long it tries to abort that transaction. The default is 10 seconds.
func WithCleanupTimeout(d time.Duration) Option { return func(c *config) { c.cleanupTimeout = d } }

// WithNeverEmpty says that the store has been dialled before, so that a node without sentinels can only
// be one that is loading or has lost its data. Dial then waits for it, and never takes it for a new store.
// Use it in production.
func WithNeverEmpty() Option { return func(c *config) { c.neverEmpty = true } }

// WithGarbledLog accepts a node that would give ErrGarbled. On such a node removed members are back and
// lifted flags are set, so policies allow what they should not. It is meant for rescuing data.
func WithGarbledLog() Option { return func(c *config) { c.acceptGarbled = true } }

// WithRestartHook calls hook once for each run of a node other than its first, when that run first passes the
// restart check. Commits from just before it may be lost or kept in part. Restarts counts only the runs that some
// client has seen. The hook must return quickly and not use the Store. Without one, a restart that happens while
// the Store is open is a warning in the default slog logger.
func WithRestartHook(hook func(addr string, restarts int)) Option {
	return func(c *config) { c.onRestart = hook }
}
