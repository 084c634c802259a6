// Package proxy stands on loopback between a program and its PostgreSQL server, to delay, count and stall their traffic.
package proxy

import (
	"errors"
	"math"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"time"
)

// Proxy passes on each connection to one server.
type Proxy struct {
	// URL leads to the server's database through the proxy.
	URL string

	server   string
	delay    time.Duration
	listener net.Listener
	running  sync.WaitGroup
	closed   chan struct{}
	close    func()

	trips, allowed atomic.Int64
	stalled        chan struct{}
	stall          func()
}

// Start begins to serve. Each answer of the server is held back for delay, which a round trip thereby gains.
func Start(database string, delay time.Duration) (*Proxy, error) {
	target, err := url.Parse(database)
	if err != nil || target.Port() == "" {
		return nil, errors.New("the database must be a URL with a host and a port")
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &Proxy{server: target.Host, delay: delay, listener: listener, closed: make(chan struct{}), stalled: make(chan struct{})}
	p.close, p.stall = sync.OnceFunc(func() { close(p.closed) }), sync.OnceFunc(func() { close(p.stalled) })
	p.allowed.Store(math.MaxInt64)
	target.Host = listener.Addr().String()
	p.URL = target.String()
	p.running.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			p.running.Go(func() { p.serve(client) })
		}
	})
	return p, nil
}

// Close cuts all connections, as the death of the program would.
func (p *Proxy) Close() {
	p.close()
	p.listener.Close()
	p.running.Wait()
}

// Trips counts how often the program has spoken on a connection where the server had spoken last.
func (p *Proxy) Trips() int { return int(p.trips.Load()) }

// StallAfter lets so many more round trips pass, and then nothing that the program sends. To the server, the program
// has frozen. The channel is closed when that happens.
func (p *Proxy) StallAfter(trips int) <-chan struct{} {
	p.allowed.Store(p.trips.Load() + int64(trips))
	return p.stalled
}

func (p *Proxy) serve(client net.Conn) {
	defer client.Close()
	server, err := net.Dial("tcp", p.server)
	if err != nil {
		return
	}
	defer server.Close()
	var waiting atomic.Bool
	ended := make(chan struct{}, 2)
	p.running.Go(func() {
		pass(client, server, func(time.Time) bool {
			if !waiting.Swap(true) && p.trips.Add(1) > p.allowed.Load() {
				p.stall()
				<-p.closed
				return false
			}
			return true
		})
		ended <- struct{}{}
	})
	p.running.Go(func() {
		pass(server, client, func(arrived time.Time) bool {
			time.Sleep(time.Until(arrived.Add(p.delay)))
			waiting.Store(false)
			return true
		})
		ended <- struct{}{}
	})
	select {
	case <-ended:
	case <-p.closed:
	}
}

// pass copies bytes for as long as admit agrees. It reads ahead, so that the delays of a long answer's parts do not add up.
func pass(from, to net.Conn, admit func(arrived time.Time) bool) {
	type part struct {
		bytes   []byte
		arrived time.Time
	}
	parts, done := make(chan part, 64), make(chan struct{})
	defer close(done)
	go func() {
		defer close(parts)
		for buffer := make([]byte, 64<<10); ; {
			n, err := from.Read(buffer)
			if err != nil {
				return
			}
			select {
			case parts <- part{append([]byte(nil), buffer[:n]...), time.Now()}:
			case <-done:
				return
			}
		}
	}()
	for next := range parts {
		if !admit(next.arrived) {
			return
		}
		if _, err := to.Write(next.bytes); err != nil {
			return
		}
	}
}
