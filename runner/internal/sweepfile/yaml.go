package sweepfile

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
)

// parseYAML returns the file's one document, or nil after a failure.
func (r *reader) parseYAML(text string) *node {
	// The parser panics on some malformed input, which is the user's mistake all the same.
	defer func() {
		if recover() != nil {
			r.failAt(0, "this is not valid YAML or JSON")
		}
	}()
	text = datafile.CleanYAML(text)
	tokens := lexer.Tokenize(text)
	r.noteTightCommas(tokens)
	if r.checkLimits(tokens); r.err != nil {
		return nil
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if err != nil {
		r.failSyntax(text, err)
		return nil
	}
	var root *node
	for _, document := range file.Docs {
		if _, directive := document.Body.(*ast.DirectiveNode); directive || document.Body == nil {
			continue
		}
		if root != nil {
			r.failAt(lineOf(document.Body), "a second document begins here: a sweep file holds one")
		}
		root = r.convert(document.Body)
	}
	if root == nil {
		r.failAt(0, "the file is empty: a sweep needs problems and solvers")
	}
	return root
}

var (
	bareFormula = display.Pattern(`[\[{][^"']*\w\[|:\s+for\s[^"']*:\s`)
	bareItem    = display.Pattern(`^\s*- [^:]+$`)
	indentedKey = display.Pattern(`^\s+\w+:`)
	tabIndent   = display.Pattern(`^ *\t`)
)

func (r *reader) failSyntax(text string, err error) {
	syntax, ok := errors.AsType[yaml.Error](err)
	if !ok || syntax.GetToken() == nil {
		r.failAt(0, "this is not valid YAML or JSON: %v", err)
		return
	}
	lines := strings.Split(text, "\n")
	line := min(max(syntax.GetToken().Position.Line, 1), len(lines))
	remedy := ""
	switch content := lines[line-1]; {
	case bareFormula().MatchString(content):
		remedy = "; put the formula in quotes"
	case tabIndent().MatchString(content):
		remedy = "; indent with spaces, not tabs"
	case bareItem().MatchString(content) && line < len(lines) && indentedKey().MatchString(lines[line]):
		remedy = "; an item with keys under it begins with one too, as in - method: lbfgs or - name: wood"
	}
	r.failAt(line, "this is not valid YAML or JSON: %s%s", syntax.GetMessage(), remedy)
}

func lineOf(from ast.Node) int { return from.GetToken().Position.Line }

// convert builds our own tree, in which aliases share the nodes of their anchors and scalars keep their spelling.
func (r *reader) convert(from ast.Node) *node {
	n := &node{line: lineOf(from), size: 1}
	if r.err != nil {
		return n
	}
	switch v := from.(type) {
	case *ast.NullNode:
	case *ast.TagNode:
		if !strings.HasPrefix(v.Start.Value, "!!") {
			r.fail(n, "the tag %s means nothing in a sweep file", v.Start.Value)
		}
		return r.convert(v.Value)
	case *ast.MappingKeyNode:
		return r.convert(v.Value)
	case *ast.AnchorNode:
		n = r.convert(v.Value)
		r.anchors[v.Name.GetToken().Value] = n
	case *ast.AliasNode:
		name := v.Value.GetToken().Value
		anchored := r.anchors[name]
		if anchored == nil {
			r.fail(n, "*%s has no anchor &%s before it", name, name)
		} else if r.aliased += anchored.size; r.aliased > maxAliased {
			r.fail(n, "with its aliases written out the file gains more than the limit of %s values", display.Count(maxAliased))
		} else {
			return anchored
		}
	case *ast.SequenceNode:
		n.kind = list
		for _, item := range v.Values {
			n.add(nil, r.convert(item))
		}
	case *ast.MappingNode:
		r.convertPairs(n, v.Values)
	case *ast.MappingValueNode:
		r.convertPairs(n, []*ast.MappingValueNode{v})
	case *ast.LiteralNode:
		n.kind, n.text = scalar, v.Value.Value
		if n.line++; v.Start.Type == token.LiteralType {
			n.verbatim = true
		}
	case *ast.StringNode:
		n.kind, n.text = scalar, v.Value
	default:
		n.kind, n.text = scalar, from.GetToken().Value
	}
	n.size += len(n.text) / 16 // long text costs as many values do
	return n
}

func (r *reader) convertPairs(n *node, pairs []*ast.MappingValueNode) {
	n.kind = mapping
	seen := map[string]int{}
	var merged []*node
	for _, pair := range pairs {
		key, value := r.convert(pair.Key), r.convert(pair.Value)
		switch first, twice := seen[key.text]; {
		case pair.Key.IsMergeKey():
			merged = append(merged, value.each()...)
		case twice:
			r.fail(key, "the key %q is given twice, first on line %d", key.text, first)
		default:
			seen[key.text] = key.line
			n.add(key, value)
		}
	}
	if slices.ContainsFunc(merged, func(m *node) bool { return m.kind != mapping }) {
		r.fail(n, "<< merges maps only")
		return
	}
	for _, m := range merged {
		for i, key := range m.keys {
			if _, overridden := seen[key.text]; !overridden {
				seen[key.text] = key.line
				n.add(key, m.items[i])
			}
		}
	}
}

// describe names a value in a message.
func (n *node) describe() string {
	const most = 60
	switch {
	case n.kind == scalar && len(n.text) > most:
		return fmt.Sprintf("%q...", strings.ToValidUTF8(n.text[:most], ""))
	case n.kind == scalar:
		return fmt.Sprintf("%q", n.text)
	}
	return [...]string{null: "nothing", list: "a list", mapping: "a map"}[n.kind]
}
