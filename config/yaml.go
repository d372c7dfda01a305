package config

import (
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

const (
	// maxNesting is far more than any key needs. The parser recurses without a bound.
	maxNesting = 100
	// maxValues bounds what aliases of aliases can make of a small file.
	maxValues = 2_000_000
)

// parseYAML reads the text of the named file. Relative paths start from folder.
func parseYAML(name, folder, text string) (*Config, error) {
	d := &decoder{document: document{name: name, aliases: map[*ast.AliasNode]ast.Node{}}, folder: folder, places: map[string]ast.Node{}}
	root, err := d.parse(text)
	if err != nil {
		return nil, err
	}
	c := Default()
	if root != nil {
		if err := d.decode(root, reflect.ValueOf(c).Elem(), field{}); err != nil {
			return nil, err
		}
	}
	if err := c.Validate(); err != nil {
		if fault, ok := errors.AsType[*keyError](err); ok {
			return nil, d.errorf(d.placeOf(fault.key), "%w", err)
		}
		return nil, err
	}
	return c, nil
}

// A document is a tree of YAML whose aliases and merges are followed on reading.
type document struct {
	name    string
	aliases map[*ast.AliasNode]ast.Node
	values  int
}

// parse returns the root, which is nil for an empty text.
func (d *document) parse(text string) (root ast.Node, err error) {
	defer func() {
		if cause := recover(); cause != nil { // the library has some for malformed text
			err = fmt.Errorf("%s: the text is not valid YAML", d.name)
		}
	}()
	tokens := lexer.Tokenize(strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n"))
	if deep := tooDeep(tokens); deep != nil {
		return nil, d.errorAt(deep, fmt.Errorf("the text nests more than %d levels deep", maxNesting))
	}
	file, err := parser.Parse(tokens, 0)
	if malformed, ok := errors.AsType[yaml.Error](err); ok {
		return nil, d.errorAt(malformed.GetToken(), errors.New(malformed.GetMessage()))
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", d.name, err)
	}
	for _, part := range file.Docs {
		if part.Body == nil || part.Body.Type() == ast.DirectiveType {
			continue
		} else if root != nil {
			return nil, d.errorf(part.Body, `a second document begins here; remove the "---" before it`)
		}
		root = part.Body
		ast.Walk(anchors{d, map[string]ast.Node{}}, root)
	}
	return root, nil
}

// tooDeep returns the first token that may lie deeper than maxNesting, or nil.
func tooDeep(tokens token.Tokens) *token.Token {
	var brackets, onLine, line int
	for _, t := range tokens {
		if t.Position.Line != line {
			line, onLine = t.Position.Line, t.Position.Column/8
		}
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets = max(brackets-1, 0)
		case token.SequenceEntryType, token.MappingKeyType, token.TagType, token.AnchorType:
			onLine++
		default:
			continue
		}
		if brackets+onLine > maxNesting {
			return t
		}
	}
	return nil
}

// anchors links each alias to the latest anchor of its name.
type anchors struct {
	*document
	byName map[string]ast.Node
}

func (a anchors) Visit(node ast.Node) ast.Visitor {
	switch node := node.(type) {
	case *ast.AnchorNode:
		// An anchor counts from its end, so that no value can hold itself.
		ast.Walk(a, node.Value)
		a.byName[node.Name.GetToken().Value] = node.Value
		return nil
	case *ast.AliasNode:
		a.aliases[node] = a.byName[node.Value.GetToken().Value]
	}
	return a
}

// follow returns the value that a node stands for.
func (d *document) follow(node ast.Node) (ast.Node, error) {
	for {
		if d.values++; d.values > maxValues {
			return nil, d.errorf(node, "with its aliases, the file has more than %d values", maxValues)
		}
		switch n := node.(type) {
		case *ast.AnchorNode:
			node = n.Value
		case *ast.MappingKeyNode:
			node = n.Value
		case *ast.TagNode:
			if n.Start.Value != "!!str" {
				return nil, d.errorf(n, `a value that begins with "!" needs quotes`)
			}
			node = n.Value
		case *ast.AliasNode:
			if node = d.aliases[n]; node == nil {
				return nil, d.errorf(n, `no anchor of this name comes before; a value that begins with "*" needs quotes`)
			}
		default:
			return node, nil
		}
	}
}

// An entry is a key of a mapping and its value.
type entry struct {
	name       string
	key, value ast.Node
}

// entries returns those of a mapping, and then what it merges and lacks.
func (d *document) entries(mapping *ast.MappingNode) (all []entry, err error) {
	var merged []entry
	seen := map[string]bool{}
	for _, pair := range mapping.Values {
		if pair.Key.IsMergeKey() {
			more, err := d.merged(pair.Value)
			if err != nil {
				return nil, err
			}
			merged = append(merged, more...)
			continue
		}
		key, err := d.follow(pair.Key)
		if err != nil {
			return nil, err
		}
		name, ok := scalar(key)
		if !ok || seen[name] {
			return nil, d.errorf(pair.Key, "each key must be a name, and occur once")
		}
		all, seen[name] = append(all, entry{name, pair.Key, pair.Value}), true
	}
	for _, e := range merged {
		if !seen[e.name] {
			all, seen[e.name] = append(all, e), true
		}
	}
	d.values += len(all)
	return all, nil
}

func (d *document) merged(node ast.Node) (all []entry, err error) {
	if node, err = d.follow(node); err != nil {
		return nil, err
	}
	switch node := node.(type) {
	case *ast.MappingNode:
		return d.entries(node)
	case *ast.SequenceNode:
		for _, item := range node.Values {
			more, err := d.merged(item)
			if err != nil {
				return nil, err
			}
			all = append(all, more...)
		}
		return all, nil
	}
	return nil, d.errorf(node, `"<<" takes keys with values`)
}

// scalar returns a single value as it is written, so that a token of digits
// keeps its zeros.
func scalar(node ast.Node) (text string, ok bool) {
	switch node := node.(type) {
	case *ast.LiteralNode:
		return node.Value.Value, true
	case *ast.StringNode:
		return node.Value, true
	case *ast.IntegerNode, *ast.FloatNode, *ast.BoolNode, *ast.InfinityNode, *ast.NanNode:
		return node.GetToken().Value, true
	}
	return "", false
}

func (d *document) errorf(node ast.Node, format string, args ...any) error {
	var at *token.Token
	if node != nil {
		at = node.GetToken()
	}
	return d.errorAt(at, fmt.Errorf(format, args...))
}

func (d *document) errorAt(t *token.Token, err error) error {
	if t == nil || t.Position == nil {
		return fmt.Errorf("%s: %w", d.name, err)
	}
	return fmt.Errorf("%s:%d:%d: %w", d.name, t.Position.Line, t.Position.Column, err)
}
