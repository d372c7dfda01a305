// Package vocab names the namespaces and IRIs that several packages share,
// and abbreviates IRIs with prefixes.
package vocab

import "github.com/sherd/sherd/rdf"

// Namespaces.
const (
	RDF  = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	RDFS = "http://www.w3.org/2000/01/rdf-schema#"
	XSD  = "http://www.w3.org/2001/XMLSchema#"
	// Sherd is that of Sherd's own extensions to SPARQL.
	Sherd = "https://sherd.example/sparql#"
	OWL   = "http://www.w3.org/2002/07/owl#"
	SKOS  = "http://www.w3.org/2004/02/skos/core#"
	Hydra = "http://www.w3.org/ns/hydra/core#"
	VoID  = "http://rdfs.org/ns/void#"
	SD    = "http://www.w3.org/ns/sparql-service-description#"
	DCT   = "http://purl.org/dc/terms/"
	FOAF  = "http://xmlns.com/foaf/0.1/"
)

// Datatype IRIs.
const (
	XSDString     = XSD + "string"
	XSDBoolean    = XSD + "boolean"
	XSDInteger    = XSD + "integer"
	XSDDecimal    = XSD + "decimal"
	XSDFloat      = XSD + "float"
	XSDDouble     = XSD + "double"
	XSDDate       = XSD + "date"
	XSDDateTime   = XSD + "dateTime"
	RDFLangString = RDF + "langString"
)

// Terms.
var (
	Type  = rdf.NewIRI(RDF + "type")
	First = rdf.NewIRI(RDF + "first")
	Rest  = rdf.NewIRI(RDF + "rest")
	Nil   = rdf.NewIRI(RDF + "nil")
	Label = rdf.NewIRI(RDFS + "label")
)

// Prefixes returns a new map of the prefixes that every dataset starts with.
func Prefixes() map[string]string {
	return map[string]string{
		"rdf": RDF, "rdfs": RDFS, "xsd": XSD, "owl": OWL, "skos": SKOS,
		"hydra": Hydra, "void": VoID, "sd": SD, "dcterms": DCT, "foaf": FOAF,
	}
}

// AllGraphs stands, in FROM, for the merge of a dataset's default graph and all its named graphs.
const AllGraphs = Sherd + "allGraphs"
