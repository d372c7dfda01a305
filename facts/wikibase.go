package facts

import (
	"strings"

	"github.com/sherd/sherd/internal/store"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

const wikibase = "http://wikiba.se/ontology#"

// The forms of a Wikibase property: what stands between a site's base and the
// property's id. Every site has the same ones, so no declaration is needed.
const (
	entityForm    = "entity/"
	directForm    = "prop/direct/"
	claimForm     = "prop/"
	statementForm = "prop/statement/"
	valueForm     = "prop/statement/value/"
	qualifierForm = "prop/qualifier/"
	noValueForm   = "prop/novalue/"
)

// A propertyIRI is one of the IRIs of a Wikibase property, taken apart.
type propertyIRI struct{ base, form, id string }

func parseProperty(iri string) (p propertyIRI, ok bool) {
	cut := strings.LastIndexByte(iri, '/') + 1
	path, id := iri[:cut], iri[cut:]
	if len(id) < 2 || id[0] != 'P' || strings.Trim(id[1:], "0123456789") != "" {
		return p, false
	}
	if base, ok := strings.CutSuffix(path, "/"+entityForm); ok {
		return propertyIRI{base + "/", entityForm, id}, true
	}
	at := strings.LastIndex(path, "/"+claimForm) + 1
	return propertyIRI{path[:at], path[at:], id}, at > 0
}

func (p propertyIRI) in(form string) rdf.Term { return rdf.NewIRI(p.base + form + p.id) }

// canonical returns the one term that stands for all forms of the property, or 0.
func (p propertyIRI) canonical(d store.Dictionary) store.ID {
	for _, form := range []string{entityForm, directForm, statementForm, qualifierForm, claimForm, noValueForm} {
		if id := d.Lookup(p.in(form)); id != 0 {
			return id
		}
	}
	return 0
}

// canonicalID returns the ID under which a term is an item.
func canonicalID(d store.Dictionary, term rdf.Term) store.ID {
	if p, ok := parseProperty(term.Value()); ok && term.Kind() == rdf.IRI && p.form != noValueForm {
		return p.canonical(d)
	}
	return d.Lookup(term)
}

// isUnknown reports whether a Wikibase value is an "unknown value".
func isUnknown(value rdf.Term) bool {
	return value.Kind() == rdf.BlankNode || value.Kind() == rdf.IRI && strings.Contains(value.Value(), "/.well-known/genid/")
}

// A Predicate holds the IRIs under which a predicate occurs in triples. They
// differ only for a Wikibase property.
type Predicate struct {
	// Direct leads from a fact's subject to its object (wdt:).
	Direct rdf.Term
	// Qualifier leads from a statement node to a qualifier's value (pq:).
	Qualifier rdf.Term
	// Claim leads from the subject to a statement node (p:), and Statement from
	// there to the object (ps:). They are zero outside Wikibase.
	Claim, Statement rdf.Term
}

// Predicate returns the IRIs of an item that is a predicate.
func (x *Index) Predicate(item Item) Predicate {
	term := x.Term(item)
	if p, ok := parseProperty(term.Value()); ok {
		forms := Predicate{p.in(directForm), p.in(qualifierForm), p.in(claimForm), p.in(statementForm)}
		for _, form := range [...]rdf.Term{forms.Direct, forms.Statement, forms.Qualifier, p.in(noValueForm)} {
			if x.dictionary.Lookup(form) != 0 {
				return forms
			}
		}
	}
	return Predicate{Direct: term, Qualifier: term}
}

// isBookkeeping reports whether a subject is part of how Wikibase publishes its
// data, and no thing in its own right: a statement, a reference, a value node,
// a page about an entity, or the declaration of a predicate.
func (r *reader) isBookkeeping(subject store.ID, pairs []pair) bool {
	if !r.hasWikibase {
		return false
	}
	for _, p := range pairs {
		switch r.predicates[p.predicate].role {
		case roleStatement, roleQualifier, roleValue, roleNodeDetail:
			return true
		}
	}
	for _, p := range pairs {
		if p.predicate != r.rdfType || p.object == r.itemClass {
			continue
		}
		switch class := r.term(p.object).Value(); {
		case class == wikibase+"Property":
		case strings.HasPrefix(class, wikibase):
			return true
		case class == schema+"Article", class == schema+"Dataset":
			about := objectOf(pairs, r.schemaAbout)
			return about != 0 && strings.Contains(r.term(about).Value(), "/"+entityForm) || r.term(subject).Value() == wikibase+"Dump"
		case class == vocab.OWL+"Restriction":
			subject = max(objectOf(pairs, r.onProperty), 1)
			fallthrough
		case strings.HasPrefix(class, vocab.OWL):
			if property, ok := parseProperty(r.term(subject).Value()); ok && property.form != entityForm && objectOf(pairs, r.rdfsLabel) == 0 {
				return true
			}
		}
	}
	return false
}

// noValue returns the property of which a class says that it has no value, or 0.
func (r *reader) noValue(class store.ID) store.ID {
	if !r.hasWikibase || class == r.itemClass {
		return 0
	}
	if p, ok := parseProperty(r.term(class).Value()); ok && p.form == noValueForm {
		return p.canonical(r.dictionary)
	}
	return 0
}

// claim reads the statement node of a property. It returns the main value, or 0
// if there is none or the statement is deprecated, and sets r.qualifiers.
func (r *reader) claim(property, node store.ID) (object store.ID) {
	r.node, r.qualifiers = r.pairs(r.node, node), r.qualifiers[:0]
	for _, p := range r.node {
		switch info := r.predicates[p.predicate]; {
		case info.role == roleStatement:
			object = p.object
		case info.role == roleQualifier:
			r.qualifiers = append(r.qualifiers, pair{info.item, p.object})
		case info.role == roleValue:
			r.addValueDetails(p.object)
		case p.predicate == r.rank && p.object == r.deprecated:
			return 0
		case p.predicate == r.rdfType:
			if lacking := r.noValue(p.object); lacking == property {
				object = p.object
			} else if lacking != 0 {
				r.qualifiers = append(r.qualifiers, pair{lacking, p.object})
			}
		}
	}
	return object
}

// addValueDetails makes qualifiers of what the bare value would misstate: the
// unit of a quantity, and the precision of a time that is coarser than a day.
func (r *reader) addValueDetails(node store.ID) {
	r.detail = r.pairs(r.detail, node)
	if unit := objectOf(r.detail, r.unit); unit != 0 && unit != r.unitOne {
		r.qualifiers = append(r.qualifiers, pair{r.unit, unit})
	}
	if precision := objectOf(r.detail, r.precision); precision != 0 {
		if digits := r.term(precision).Value(); len(digits) == 1 || digits == "10" {
			r.qualifiers = append(r.qualifiers, pair{r.precision, precision})
		}
	}
}
