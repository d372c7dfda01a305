// Package wikibase recognises the IRIs under which a Wikibase site, such as
// Wikidata, publishes its data. The fact index reads a local graph with it, and
// the pathfinder a remote one.
package wikibase

import (
	"strings"

	"github.com/sherd/sherd/rdf"
)

// Ontology is the namespace of Wikibase's own classes and predicates.
const Ontology = "http://wikiba.se/ontology#"

// The forms of a property: what stands between a site's base and the property's
// id. Every site has the same ones, so no declaration is needed.
const (
	Entity     = "entity/"                 // wd:
	Direct     = "prop/direct/"            // wdt:
	Normalized = "prop/direct-normalized/" // wdtn:
	Claim      = "prop/"                   // p:
	Statement  = "prop/statement/"         // ps:
	Value      = "prop/statement/value/"   // psv:
	Qualifier  = "prop/qualifier/"         // pq:
	NoValue    = "prop/novalue/"           // wdno:
)

// A Property is one of the IRIs of a property, taken apart. Its Form may be one
// that has no constant here, such as that of references.
type Property struct{ Base, Form, ID string }

// ParseProperty reports whether an IRI has the shape of a property's.
func ParseProperty(iri string) (p Property, ok bool) {
	cut := strings.LastIndexByte(iri, '/') + 1
	path, id := iri[:cut], iri[cut:]
	if len(id) < 2 || id[0] != 'P' || strings.Trim(id[1:], "0123456789") != "" {
		return p, false
	}
	if base, ok := strings.CutSuffix(path, "/"+Entity); ok {
		return Property{base + "/", Entity, id}, true
	}
	at := strings.LastIndex(path, "/"+Claim) + 1
	return Property{path[:at], path[at:], id}, at > 0
}

// In returns the property's IRI in another form.
func (p Property) In(form string) rdf.Term { return rdf.NewIRI(p.Base + form + p.ID) }

// IsUnknown reports whether the value of a statement is an "unknown value".
func IsUnknown(value rdf.Term) bool {
	return value.Kind() == rdf.BlankNode || value.Kind() == rdf.IRI && strings.Contains(value.Value(), "/.well-known/genid/")
}
