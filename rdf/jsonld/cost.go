package jsonld

import (
	"errors"
	"fmt"
	"strings"

	"github.com/piprate/json-gold/ld"
)

// json-gold cannot be stopped once it runs, so its cost is estimated ahead. Each
// allowance has a fixed part, and a part for each byte of the document.
const (
	// It copies the terms in scope wherever a context applies.
	baseCopies, copiesPerByte = 5_000_000, 10
	// It holds one such copy for each context on the way to a node.
	maxHeldTerms = 5_000_000
	// It writes out each name, and passes each value up through every level.
	baseWork, workPerByte = 512 << 20, 100
	// It follows terms that are defined by others by recursion.
	maxTermChain = 100
)

var (
	errCopies = errors.New("the document applies large contexts so often that it would take too long to read; put one context at its top")
	errWork   = errors.New("the document's names, written out, or its nesting are out of all proportion to its size")
	errChain  = fmt.Errorf("a term is defined through more than %d others", maxTermChain)
)

// An estimate is what a file may still cost.
type estimate struct {
	copies, work int64
	scoped       map[string]bool // the terms that have a context of their own
	err          error
}

// A scope is what the contexts around a value add up to.
type scope struct {
	depth       int64
	terms, held int64
	longest     int64 // the IRI that a term or a prefix may stand for
}

func newEstimate() *estimate { return &estimate{copies: baseCopies, work: baseWork} }

// charge returns an error if, with a further document of that many bytes, a file
// would take time or memory far beyond its size. It does not see into the remote
// contexts that the document names.
func (e *estimate) charge(document any, size int) error {
	e.copies, e.work, e.scoped = e.copies+copiesPerByte*int64(size), e.work+workPerByte*int64(size), map[string]bool{}
	e.value(document, scope{})
	return e.err
}

func (e *estimate) value(value any, s scope) {
	s.depth++
	if e.work -= s.depth; e.work < 0 && e.err == nil {
		e.err = errWork
	}
	if e.err != nil {
		return
	}
	switch v := value.(type) {
	case string:
		e.name(v, s)
	case []any:
		for _, item := range v {
			e.value(item, s)
		}
	case map[string]any:
		if context, ok := v["@context"]; ok {
			s = e.apply(e.context(context, s))
		}
		for key, item := range v {
			if key != "@context" {
				e.value(item, e.name(key, s))
			}
		}
	}
}

// name charges for a key or a string, and returns the scope within it.
func (e *estimate) name(name string, s scope) scope {
	if e.work -= s.longest; e.work < 0 && e.err == nil {
		e.err = errWork
	}
	if e.scoped[name] {
		return e.apply(s)
	}
	return s
}

func (e *estimate) apply(s scope) scope {
	e.copies -= s.terms
	if s.held += s.terms; (e.copies < 0 || s.held > maxHeldTerms) && e.err == nil {
		e.err = errCopies
	}
	return s
}

// context returns the scope with a context's terms, and those of the contexts
// that the terms have.
func (e *estimate) context(context any, s scope) scope {
	for _, item := range ld.Arrayify(context) {
		terms, _ := item.(map[string]any)
		if inner, ok := terms["@context"]; ok {
			s = e.context(inner, s)
		}
		own := definitions{terms: terms, inherited: s.longest, known: map[string]reach{}}
		s.terms += int64(len(terms))
		for term := range terms {
			r := own.reach(term, 0)
			s.longest, e.work = max(s.longest, r.length), e.work-r.length
			if r.chain > maxTermChain {
				e.err = errChain
				return s
			}
		}
		around := s
		for term, definition := range terms {
			if definition, _ := definition.(map[string]any); definition["@context"] != nil {
				e.scoped[term] = true
				within := e.context(definition["@context"], around)
				s.terms, s.longest = s.terms+within.terms-around.terms, max(s.longest, within.longest)
			}
		}
	}
	if e.work < 0 && e.err == nil {
		e.err = errWork
	}
	return s
}

// definitions are the terms of one context.
type definitions struct {
	terms     map[string]any
	inherited int64
	known     map[string]reach
}

// A reach bounds the length of a term's IRI, and counts the terms that define it.
type reach struct {
	length int64
	chain  int
}

func (d definitions) reach(term string, depth int) reach {
	if r, ok := d.known[term]; ok {
		return r
	}
	if depth > maxTermChain {
		return reach{chain: depth}
	}
	d.known[term] = reach{} // json-gold reports a cycle
	r := reach{}
	names := []any{term, d.terms[term]}
	if definition, ok := d.terms[term].(map[string]any); ok {
		names = []any{term, definition["@id"], definition["@reverse"], definition["@type"]}
	}
	for _, name := range names {
		name, _ := name.(string)
		prefix, rest, compact := strings.Cut(name, ":")
		from := reach{length: d.inherited}
		if _, whole := d.terms[name]; whole && name != term {
			from = d.reach(name, depth+1)
		} else if _, defined := d.terms[prefix]; strings.HasPrefix(rest, "//") || name == "" || name == term && !compact {
			from = reach{}
		} else if defined {
			from = d.reach(prefix, depth+1)
		}
		r = reach{max(r.length, from.length+int64(len(name))), max(r.chain, from.chain+1)}
	}
	d.known[term] = r
	return r
}
