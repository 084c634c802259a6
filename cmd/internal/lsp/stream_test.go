package lsp_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/acgregate/acgen/cmd/internal/lsp"
)

func framed(body string) string { return fmt.Sprintf("Content-Length: %d\r\n\r\n%s", len(body), body) }

func TestAMalformedMessageDoesNotEndTheSession(t *testing.T) {
	const parseError, invalid = `"code":-32700`, `"code":-32600`
	for input, complaint := range map[string]string{
		framed(`{"jsonrpc":`):                         parseError,
		framed(""):                                    parseError,
		framed("\xff\x00"):                            parseError,
		framed(`[1]`):                                 invalid,
		framed(`{"id":1,"method":"initialize"}`):      invalid,
		framed(`{"jsonrpc":"2.0","method":7}`):        invalid,
		"Content-Length: 3\r\n\r\n{\"a\":1}":          parseError,
		"Content-Length: many\r\n\r\n{}":              "",
		"Content-Length: 99999999999999\r\n\r\n":      "",
		"no header\r\n\r\n":                           "",
		framed(`{"jsonrpc":"2.0","id":9,"result":1}`): "",
		framed(`{"jsonrpc":"2.0","id":1,"method":"textDocument/hover","params":7}`):    `"error"`,
		framed(`{"jsonrpc":"2.0","id":1,"method":"textDocument/hover","params":null}`): `"id":1`,
		framed(`{"jsonrpc":"2.0","method":"textDocument/didChange"}`):                  "",
	} {
		var out strings.Builder
		session := input + framed(`{"jsonrpc":"2.0","id":"last","method":"shutdown"}`) + framed(`{"jsonrpc":"2.0","method":"exit"}`)
		err := lsp.Serve(t.Context(), strings.NewReader(session), &out, loadErrors)
		if err != nil || !strings.Contains(out.String(), `"id":"last","result":null`) || !strings.Contains(out.String(), complaint) {
			t.Errorf("after %q: %v\n%s", input, err, &out)
		}
	}
}
