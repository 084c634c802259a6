package antidote_test

import (
	"context"
	"encoding/binary"
	"net"
	"sync"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/acgregate/acgen/internal/testkit/storetest"
	"github.com/acgregate/acgen/runtime/internal/wire"
	"github.com/acgregate/acgen/runtime/internal/wire/pb"
)

// A message is a frame on its way through a proxy.
type message struct {
	code     wire.Code
	body     []byte
	from, to net.Conn
}

func frame(code wire.Code, body []byte) []byte {
	return append(append(binary.BigEndian.AppendUint32(nil, uint32(1+len(body))), byte(code)), body...)
}

func frameOf(code wire.Code, m proto.Message) []byte {
	body, err := proto.Marshal(m)
	if err != nil {
		panic(err)
	}
	return frame(code, body)
}

func (m message) frame() []byte { return frame(m.code, m.body) }

// send ignores errors: they mean that the receiver has hung up, which the relay learns by reading.
func (m message) send(data []byte) { _, _ = m.to.Write(data) }

func (m message) hangUp() {
	m.from.Close()
	m.to.Close()
}

// A proxy relays frames between a client and a server, and can give one of them to a fault instead.
type proxy struct {
	server dialer
	relays sync.WaitGroup

	mu        sync.Mutex
	countdown int
	fault     func(message)
	seen      []wire.Code
	begun     [][]byte // the id of each transaction whose begin reply was not spoilt
	dials     int
}

// arm has the nth message from now, counting from 0, go to fault.
func (p *proxy) arm(n int, fault func(message)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.countdown, p.fault, p.seen = n, fault, nil
}

func (p *proxy) codes() []wire.Code {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.seen
}

func (p *proxy) dial(ctx context.Context, network, addr string) (net.Conn, error) {
	server, err := p.server(ctx, network, addr)
	if err != nil {
		return nil, err
	}
	near, far := net.Pipe()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.dials++
	p.relays.Go(func() { p.relay(far, server) })
	p.relays.Go(func() { p.relay(server, far) })
	return near, nil
}

func (p *proxy) relay(from, to net.Conn) {
	m := message{from: from, to: to}
	defer m.hangUp()
	for frames := wire.NewReader(from, wire.DefaultMaxFrame); ; {
		var err error
		if m.code, m.body, err = frames.Next(); err != nil {
			return
		}
		if fault := p.note(m); fault != nil {
			fault(m)
		} else {
			p.forward(m)
		}
	}
}

func (p *proxy) note(m message) (fault func(message)) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.seen = append(p.seen, m.code)
	if p.countdown--; p.countdown == -1 {
		return p.fault
	}
	return nil
}

func (p *proxy) forward(m message) {
	if id, err := wire.DecodeBegin(m.body); m.code == wire.CodeBeginReply && err == nil {
		p.mu.Lock()
		p.begun = append(p.begun, id)
		p.mu.Unlock()
	}
	m.send(m.frame())
}

// wantAllEnded asks the server to abort each transaction that the client was told of. None may be there.
func (p *proxy) wantAllEnded(t *testing.T, addr string) {
	t.Helper()
	p.relays.Wait()
	conn, err := p.server(t.Context(), "tcp", addr)
	storetest.Must(t, err)
	defer conn.Close()
	replies := wire.NewReader(conn, wire.DefaultMaxFrame)
	for i, id := range p.begun {
		_, err := conn.Write(frameOf(wire.CodeAbort, &pb.End{Tx: id}))
		storetest.Must(t, err)
		if code, _, err := replies.Next(); code != wire.CodeError || err != nil {
			t.Errorf("transaction %d of %d was left open (reply %d, %v)", i+1, len(p.begun), code, err)
		}
	}
}
