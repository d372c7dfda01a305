package rdfxml

import (
	"encoding/xml"
	"fmt"
	"slices"
	"strings"
)

var (
	textEscaper      = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")
	attributeEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;")
)

// An xmlLiteral writes the content of rdf:parseType="Literal" in Exclusive XML
// Canonicalization: each namespace is declared where it is first used.
type xmlLiteral struct {
	declared namespaces
	marks    []int
}

func (l *xmlLiteral) appendStart(b []byte, name xml.Name, attributes []attribute, inScope *namespaces) []byte {
	l.marks = append(l.marks, l.declared.mark())
	used := []string{name.Space}
	for _, a := range attributes {
		if a.Name.Space != "" {
			used = append(used, a.Name.Space)
		}
	}
	slices.Sort(used)

	b = append(append(b, '<'), qualified(name)...)
	for _, prefix := range used {
		if namespace := inScope.lookUp(prefix); namespace != l.declared.lookUp(prefix) {
			l.declared.bind(prefix, namespace)
			b = appendAttribute(b, strings.TrimSuffix("xmlns:"+prefix, ":"), namespace)
		}
	}
	for _, a := range attributes {
		b = appendAttribute(b, qualified(a.Name), a.Value)
	}
	return append(b, '>')
}

func appendAttribute(b []byte, name, value string) []byte {
	return fmt.Appendf(b, ` %s="%s"`, name, attributeEscaper.Replace(value))
}

func (l *xmlLiteral) appendEnd(b []byte, name xml.Name) []byte {
	l.declared.restore(l.marks[len(l.marks)-1])
	l.marks = l.marks[:len(l.marks)-1]
	return fmt.Appendf(b, "</%s>", qualified(name))
}

// appendMarkup appends a comment or a processing instruction.
func appendMarkup(b []byte, token xml.Token) []byte {
	switch t := token.(type) {
	case xml.Comment:
		return fmt.Appendf(b, "<!--%s-->", []byte(t))
	case xml.ProcInst:
		if len(t.Inst) == 0 {
			return fmt.Appendf(b, "<?%s?>", t.Target)
		}
		return fmt.Appendf(b, "<?%s %s?>", t.Target, t.Inst)
	default:
		return b
	}
}
