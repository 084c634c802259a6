// Package lsp serves .acp files to editors over the Language Server Protocol.
package lsp

import (
	"context"
	"errors"
	"io"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/acgregate/acgen/lang"
)

// Check returns all that there is to say about a spec. Its context ends when the text is out of date.
type Check func(ctx context.Context, src []byte) []lang.Diagnostic

// ErrNoShutdown is the result of an `exit` that the editor did not announce with `shutdown`.
var ErrNoShutdown = errors.New("the editor asked to exit without shutting down")

// Serve answers one editor until it says `exit` or closes the input.
func Serve(ctx context.Context, in io.Reader, out io.Writer, check Check) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	conn := jsonrpc2.NewConn(newStream(in, out), jsonrpc2.WithCodec(codec{}))
	s := &server{documents: map[uri.URI]*document{}, stop: stop}
	s.diagnoser = &diagnoser{ctx: ctx, client: protocol.ClientDispatcher(conn), check: check, cancels: map[uri.URI]context.CancelFunc{}}
	// protocol.NewServer would handle messages side by side, and so could answer a request from the text before an edit.
	conn.Go(ctx, s.guard(protocol.ServerHandler(s, jsonrpc2.MethodNotFoundHandler)))
	<-conn.Done()
	stop()
	s.diagnoser.running.Wait()
	if s.exited && !s.shutDown {
		return ErrNoShutdown
	}
	return conn.Err()
}

// codec knows the protocol's union types.
type codec struct{}

func (codec) Marshal(v any) ([]byte, error)      { return protocol.Marshal(v) }
func (codec) Unmarshal(data []byte, v any) error { return protocol.Unmarshal(data, v) }

// server handles one message at a time.
type server struct {
	protocol.UnimplementedServer
	documents        map[uri.URI]*document
	diagnoser        *diagnoser
	stop             context.CancelFunc
	shutDown, exited bool
}

// guard refuses requests after a shutdown, and keeps a bad notification from ending the session.
func (s *server) guard(handle jsonrpc2.Handler) jsonrpc2.Handler {
	return func(ctx context.Context, req *jsonrpc2.Request) (any, error) {
		switch {
		case !req.IsCall():
			_, _ = handle(ctx, req) // There is nobody to tell.
			return nil, nil
		case s.shutDown:
			return nil, jsonrpc2.ErrInvalidRequest
		}
		return handle(ctx, req)
	}
}

func (*server) Initialize(context.Context, *protocol.InitializeParams) (*protocol.InitializeResult, error) {
	return &protocol.InitializeResult{
		ServerInfo: protocol.ServerInfo{Name: "acgen"},
		Capabilities: protocol.ServerCapabilities{
			TextDocumentSync:           &protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindFull)},
			CompletionProvider:         &protocol.CompletionOptions{TriggerCharacters: []string{"."}},
			HoverProvider:              protocol.Boolean(true),
			DefinitionProvider:         protocol.Boolean(true),
			DocumentSymbolProvider:     protocol.Boolean(true),
			DocumentFormattingProvider: protocol.Boolean(true),
		},
	}, nil
}

func (s *server) Shutdown(context.Context) error {
	s.shutDown = true
	return nil
}

func (s *server) Exit(context.Context) error {
	s.exited = true
	s.stop()
	return nil
}

func (s *server) DidOpen(_ context.Context, p *protocol.DidOpenTextDocumentParams) error {
	s.update(p.TextDocument.URI, p.TextDocument.Version, p.TextDocument.Text)
	return nil
}

func (s *server) DidChange(_ context.Context, p *protocol.DidChangeTextDocumentParams) error {
	for _, change := range p.ContentChanges {
		if whole, ok := change.(*protocol.TextDocumentContentChangeWholeDocument); ok {
			s.update(p.TextDocument.URI, p.TextDocument.Version, whole.Text)
		}
	}
	return nil
}

func (s *server) update(name uri.URI, version int32, text string) {
	s.documents[name] = newDocument(text)
	s.diagnoser.start(name, version, s.documents[name])
}

func (s *server) DidClose(_ context.Context, p *protocol.DidCloseTextDocumentParams) error {
	delete(s.documents, p.TextDocument.URI)
	return s.diagnoser.clear(p.TextDocument.URI)
}

// document returns an open document. Any other is taken to be empty.
func (s *server) document(id protocol.TextDocumentIdentifier) *document {
	if d := s.documents[id.URI]; d != nil {
		return d
	}
	return newDocument("")
}

func (s *server) Hover(_ context.Context, p *protocol.HoverParams) (*protocol.Hover, error) {
	return s.document(p.TextDocument).hover(p.Position), nil
}

func (s *server) Definition(_ context.Context, p *protocol.DefinitionParams) (protocol.DefinitionResult, error) {
	d := s.document(p.TextDocument)
	found := protocol.LocationSlice{}
	if _, declared, ok := d.declarationAt(p.Position); ok {
		found = append(found, protocol.Location{URI: p.TextDocument.URI, Range: d.tokenRange(declared)})
	}
	return found, nil
}

func (s *server) Completion(_ context.Context, p *protocol.CompletionParams) (protocol.CompletionResult, error) {
	return s.document(p.TextDocument).complete(p.Position), nil
}

func (s *server) DocumentSymbol(_ context.Context, p *protocol.DocumentSymbolParams) (protocol.DocumentSymbolResult, error) {
	return s.document(p.TextDocument).outline(), nil
}

// Formatting leaves a text with faults of syntax alone; its diagnostics say why.
func (s *server) Formatting(_ context.Context, p *protocol.DocumentFormattingParams) ([]protocol.TextEdit, error) {
	d, edits := s.document(p.TextDocument), []protocol.TextEdit{}
	if out, err := lang.Format("", d.src); err == nil && string(out) != d.text {
		edits = append(edits, protocol.TextEdit{Range: protocol.Range{End: d.position(d.end())}, NewText: string(out)})
	}
	return edits, nil
}
