// Package compat holds the record of the exported API, which later releases may only add to.
package compat

import (
	"flag"
	"fmt"
	"go/types"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"
)

var update = flag.Bool("update", false, "add what is new to the record")

const (
	module = "github.com/acgregate/acgen/"
	record = "testdata/api.txt"
)

// The golden packages stand for the API that acgen generates.
var recorded = []string{"analysis/...", "bulk", "codegen", "lang/...", "runtime/...", "golden/code/office", "golden/code/names", "golden/code/drive"}

func TestAPIOnlyGrows(t *testing.T) {
	text, err := os.ReadFile(record)
	if err != nil {
		t.Fatal(err)
	}
	promised, current := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' }), exportedAPI(t)
	for _, line := range promised {
		if !slices.Contains(current, line) {
			t.Errorf("removed or changed, which breaks programs: %s", line)
		}
	}
	for _, line := range current {
		if !slices.Contains(promised, line) && !*update {
			t.Errorf("new, and supported for good once recorded with -update: %s", line)
		}
	}
	if *update {
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(promised, current))))
		if err := os.WriteFile(record, []byte(strings.Join(all, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// exportedAPI has one line for each thing that a program can depend on.
func exportedAPI(t *testing.T) []string {
	var patterns, lines []string
	for _, pattern := range recorded {
		patterns = append(patterns, module+pattern)
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, patterns...)
	if err != nil || packages.PrintErrors(loaded) > 0 {
		t.Fatalf("loading the packages: %v", err)
	}
	for _, p := range loaded {
		if strings.Contains(p.PkgPath, "/internal/") {
			continue
		}
		for _, name := range p.Types.Scope().Names() {
			if object := p.Types.Scope().Lookup(name); object.Exported() {
				for _, feature := range features(object) {
					lines = append(lines, strings.TrimPrefix(p.PkgPath, module)+": "+feature)
				}
			}
		}
	}
	return lines
}

func features(object types.Object) []string {
	switch object := object.(type) {
	case *types.TypeName:
		return typeFeatures(object)
	case *types.Const:
		return []string{"const " + object.Name() + " " + spell(object.Type())}
	case *types.Func:
		return []string{"func " + object.Name() + spell(object.Type())}
	}
	return []string{"var " + object.Name() + " " + spell(object.Type())}
}

func typeFeatures(name *types.TypeName) []string {
	if name.IsAlias() {
		return []string{"type " + name.Name() + " = " + spell(types.Unalias(name.Type()))}
	}
	head := "type " + name.Name() + typeParams(name.Type().(*types.Named).TypeParams())
	var lines []string
	switch underlying := name.Type().Underlying().(type) {
	case *types.Interface:
		// All on one line, since a further method breaks those who implement it.
		var methods []string
		for method := range underlying.Methods() {
			methods = append(methods, method.Name()+spell(method.Type()))
		}
		if !underlying.IsMethodSet() {
			methods = append(methods, spell(underlying))
		}
		return []string{head + " interface { " + strings.Join(methods, "; ") + " }"}
	case *types.Struct:
		if lines = append(lines, head+" struct"); types.Comparable(underlying) {
			lines = append(lines, head+" is comparable")
		}
		for field := range underlying.Fields() {
			if field.Exported() {
				lines = append(lines, fmt.Sprintf("field %s.%s %s", name.Name(), field.Name(), spell(field.Type())))
			}
		}
	default:
		lines = append(lines, head+" "+spell(underlying))
	}
	for method := range types.NewMethodSet(types.NewPointer(name.Type())).Methods() {
		if m := method.Obj(); m.Exported() {
			receiver := name.Name()
			if types.NewMethodSet(name.Type()).Lookup(m.Pkg(), m.Name()) == nil {
				receiver = "*" + receiver
			}
			lines = append(lines, fmt.Sprintf("method (%s) %s%s", receiver, m.Name(), spell(m.Type())))
		}
	}
	return lines
}

// spell leaves out the names of parameters, which are free to change.
func spell(t types.Type) string {
	signature, ok := t.(*types.Signature)
	if !ok {
		return types.TypeString(t, (*types.Package).Name)
	}
	list := func(vars *types.Tuple, variadic bool) string {
		var spelt []string
		for v := range vars.Variables() {
			spelt = append(spelt, spell(v.Type()))
		}
		if last := len(spelt) - 1; variadic {
			spelt[last] = "..." + strings.TrimPrefix(spelt[last], "[]")
		}
		return "(" + strings.Join(spelt, ", ") + ")"
	}
	return typeParams(signature.TypeParams()) + list(signature.Params(), signature.Variadic()) + " " + list(signature.Results(), false)
}

func typeParams(params *types.TypeParamList) string {
	var spelt []string
	for param := range params.TypeParams() {
		spelt = append(spelt, spell(param)+" "+spell(param.Constraint()))
	}
	if spelt == nil {
		return ""
	}
	return "[" + strings.Join(spelt, ", ") + "]"
}
