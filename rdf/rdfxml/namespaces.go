package rdfxml

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"github.com/sherd/sherd/rdf/internal/scan"
)

const xmlNamespace = "http://www.w3.org/XML/1998/namespace"

// namespaces maps prefixes to namespaces in nested scopes. The empty prefix is
// that of the default namespace.
type namespaces struct {
	bound    map[string]string
	shadowed []binding
}

type binding struct{ prefix, namespace string }

func (n *namespaces) bind(prefix, namespace string) {
	if n.bound == nil {
		n.bound = map[string]string{}
	}
	n.shadowed = append(n.shadowed, binding{prefix, n.bound[prefix]})
	n.bound[prefix] = namespace
}

// lookUp returns "" for a prefix that is not bound.
func (n *namespaces) lookUp(prefix string) string {
	if prefix == "xml" {
		return xmlNamespace
	}
	return n.bound[prefix]
}

// mark returns what restore needs to undo the bindings that follow.
func (n *namespaces) mark() int { return len(n.shadowed) }

func (n *namespaces) restore(mark int) {
	for _, b := range slices.Backward(n.shadowed[mark:]) {
		n.bound[b.prefix] = b.namespace
	}
	n.shadowed = n.shadowed[:mark]
}

// An attribute has its name both as written and as resolved.
type attribute struct {
	xml.Attr
	namespace string
}

// enter binds the namespaces that a tag declares, and returns its other
// attributes in canonical order.
func (n *namespaces) enter(tag xml.StartElement) ([]attribute, error) {
	var attributes []attribute
	for _, a := range tag.Attr {
		switch {
		case a.Name.Space == "xmlns":
			n.bind(a.Name.Local, a.Value)
		case a.Name == xml.Name{Local: "xmlns"}:
			n.bind("", a.Value)
		default:
			attributes = append(attributes, attribute{Attr: a})
			continue
		}
		if err := scan.CheckNamespace(a.Value, ""); err != nil {
			return nil, err
		}
	}
	if err := n.check(tag.Name); err != nil {
		return nil, err
	}
	for i, a := range attributes {
		if err := n.check(a.Name); err != nil {
			return nil, err
		}
		if a.Name.Space != "" {
			attributes[i].namespace = n.lookUp(a.Name.Space)
		}
	}
	slices.SortFunc(attributes, compareAttributes)
	for i := 1; i < len(attributes); i++ {
		if compareAttributes(attributes[i-1], attributes[i]) == 0 {
			return nil, fmt.Errorf("malformed XML: the attribute %s is given twice", qualified(attributes[i].Name))
		}
	}
	return attributes, nil
}

func compareAttributes(a, b attribute) int {
	return cmp.Or(strings.Compare(a.namespace, b.namespace), strings.Compare(a.Name.Local, b.Name.Local))
}

func (n *namespaces) check(name xml.Name) error {
	if name.Space != "" && n.lookUp(name.Space) == "" {
		return fmt.Errorf(`the prefix of %s is not declared; add xmlns:%s="IRI"`, qualified(name), name.Space)
	}
	return nil
}

// qualified returns a raw name as it is written.
func qualified(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}
