package lsp

import (
	"context"
	"sync"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"github.com/acgregate/acgen/lang"
)

// diagnoser checks documents in the background, one at a time, since a proof can take seconds.
type diagnoser struct {
	ctx     context.Context
	client  protocol.Client
	check   Check
	cancels map[uri.URI]context.CancelFunc
	running sync.WaitGroup
	// checking is held during a check. Publishing is held to cancel one or to publish its result,
	// so that no result arrives after that of a later text.
	checking, publishing sync.Mutex
}

func (g *diagnoser) start(name uri.URI, version int32, d *document) {
	g.cancel(name)
	ctx, cancel := context.WithCancel(g.ctx)
	g.cancels[name] = cancel
	g.running.Go(func() {
		g.checking.Lock()
		defer g.checking.Unlock()
		if ctx.Err() != nil {
			return
		}
		result := &protocol.PublishDiagnosticsParams{URI: name, Version: protocol.NewOptional(version), Diagnostics: []protocol.Diagnostic{}}
		for _, found := range g.check(ctx, d.src) {
			result.Diagnostics = append(result.Diagnostics, d.diagnostic(found))
		}
		g.publishing.Lock()
		defer g.publishing.Unlock()
		if ctx.Err() == nil {
			_ = g.client.PublishDiagnostics(g.ctx, result) // A broken connection ends Serve.
		}
	})
}

func (g *diagnoser) cancel(name uri.URI) {
	g.publishing.Lock()
	defer g.publishing.Unlock()
	if cancel := g.cancels[name]; cancel != nil {
		cancel()
		delete(g.cancels, name)
	}
}

func (g *diagnoser) clear(name uri.URI) error {
	g.cancel(name)
	return g.client.PublishDiagnostics(g.ctx, &protocol.PublishDiagnosticsParams{URI: name, Diagnostics: []protocol.Diagnostic{}})
}

func (d *document) diagnostic(found lang.Diagnostic) protocol.Diagnostic {
	severity, message := protocol.DiagnosticSeverityError, found.Message
	if found.Warning {
		severity = protocol.DiagnosticSeverityWarning
	}
	if found.Suggestion != "" {
		message += "\n" + found.Suggestion
	}
	return protocol.Diagnostic{
		Range: d.tokenRange(found.Pos), Severity: severity, Code: protocol.String(found.Code),
		Source: protocol.NewOptional("acgen"), Message: protocol.String(message),
	}
}
