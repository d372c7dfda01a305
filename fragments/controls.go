package fragments

import (
	"strconv"
	"strings"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

// ValuesProperty is the hydra:property by which a search form says that it
// takes brTPF bindings. No vocabulary has a term for that, so this is the IRI
// of the SPARQL grammar rule that the parameter follows.
const ValuesProperty = "https://www.w3.org/TR/sparql11-query/#rInlineDataFull"

var (
	hydraCollection     = rdf.NewIRI(vocab.Hydra + "Collection")
	hydraExplicit       = rdf.NewIRI(vocab.Hydra + "ExplicitRepresentation")
	hydraFirst          = rdf.NewIRI(vocab.Hydra + "first")
	hydraItemsPerPage   = rdf.NewIRI(vocab.Hydra + "itemsPerPage")
	hydraMapping        = rdf.NewIRI(vocab.Hydra + "mapping")
	hydraMember         = rdf.NewIRI(vocab.Hydra + "member")
	hydraNext           = rdf.NewIRI(vocab.Hydra + "next")
	hydraPartialView    = rdf.NewIRI(vocab.Hydra + "PartialCollectionView")
	hydraPrevious       = rdf.NewIRI(vocab.Hydra + "previous")
	hydraProperty       = rdf.NewIRI(vocab.Hydra + "property")
	hydraRepresentation = rdf.NewIRI(vocab.Hydra + "variableRepresentation")
	hydraSearch         = rdf.NewIRI(vocab.Hydra + "search")
	hydraTemplate       = rdf.NewIRI(vocab.Hydra + "template")
	hydraTotalItems     = rdf.NewIRI(vocab.Hydra + "totalItems")
	hydraVariable       = rdf.NewIRI(vocab.Hydra + "variable")
	hydraView           = rdf.NewIRI(vocab.Hydra + "view")
	voidDataset         = rdf.NewIRI(vocab.VoID + "Dataset")
	voidSubset          = rdf.NewIRI(vocab.VoID + "subset")
	voidTriples         = rdf.NewIRI(vocab.VoID + "triples")
	sdDefaultGraph      = rdf.NewIRI(vocab.SD + "defaultGraph")
	dctSource           = rdf.NewIRI(vocab.DCT + "source")
	dctTitle            = rdf.NewIRI(vocab.DCT + "title")
	foafPrimaryTopic    = rdf.NewIRI(vocab.FOAF + "primaryTopic")
)

// properties holds the hydra:property of each parameter in a form.
var properties = [...]string{
	subject:         vocab.RDF + "subject",
	predicate:       vocab.RDF + "predicate",
	object:          vocab.RDF + "object",
	graph:           vocab.SD + "graph",
	valuesParameter: ValuesProperty,
}

// controls is the metadata that all pages of a dataset share.
type controls struct {
	dataset      rdf.Term
	graph        rdf.Term // holds the metadata
	pageSize     int64
	itemsPerPage rdf.Term
	triples      [][3]rdf.Term
}

func newControls(opts Options, namedGraphs bool) controls {
	// The forms have IRIs because, in a syntax without graphs, clients take
	// them for data, and data may hold no blank node. The graph is named after
	// the dataset, not the page, because N-Quads repeats it on every line and a
	// brTPF URL can be thousands of characters long.
	node := func(name string) rdf.Term { return rdf.NewIRI(opts.URL + "#" + name) }
	c := controls{dataset: node("dataset"), graph: node("metadata"), pageSize: int64(opts.PageSize)}
	c.itemsPerPage = integer(c.pageSize)
	add := func(s, p, o rdf.Term) { c.triples = append(c.triples, [3]rdf.Term{s, p, o}) }

	add(c.dataset, vocab.Type, voidDataset)
	add(c.dataset, vocab.Type, hydraCollection)
	if opts.Title != "" {
		add(c.dataset, dctTitle, rdf.NewLiteral(opts.Title))
	}
	for _, statement := range opts.About {
		add(c.dataset, statement[0], statement[1])
	}
	fields := []int{subject, predicate, object, valuesParameter}
	if namedGraphs {
		fields = []int{subject, predicate, object, graph, valuesParameter}
		add(c.dataset, sdDefaultGraph, defaultGraph)
	}
	// Comunica passes over a form with a field that it does not know, so
	// values gets a form of its own. RDF::LDF mixes the forms up, so they
	// differ in nothing else.
	forms := []struct {
		node   rdf.Term
		fields []int
	}{{node("pattern"), fields[:len(fields)-1]}, {node("bindings"), fields}}
	for _, form := range forms {
		add(c.dataset, hydraSearch, form.node)
	}
	for _, form := range forms {
		var names []string
		for _, field := range form.fields {
			names = append(names, parameters[field])
		}
		add(form.node, hydraTemplate, rdf.NewLiteral(opts.URL+"{?"+strings.Join(names, ",")+"}"))
		add(form.node, hydraRepresentation, hydraExplicit)
		for _, name := range names {
			add(form.node, hydraMapping, node(name))
		}
	}
	for _, field := range fields {
		add(node(parameters[field]), hydraVariable, rdf.NewLiteral(parameters[field]))
		add(node(parameters[field]), hydraProperty, rdf.NewIRI(properties[field]))
	}
	if opts.Collection != "" {
		add(rdf.NewIRI(opts.Collection), hydraMember, c.dataset)
	}
	return c
}

func integer(n int64) rdf.Term {
	return rdf.NewTypedLiteral(strconv.FormatInt(n, 10), vocab.XSDInteger)
}

// WriteQuads writes a loaded page for a syntax that has graphs: the metadata
// and controls in a graph of their own, then the data. It does not close w.
//
// Clients find the controls by comparing pageURL with the URL that they asked
// for, character for character.
func (p *Page) WriteQuads(w rdf.Writer, pageURL string) error {
	return p.write(w, true, pageURL)
}

// WriteTriples is like [Page.WriteQuads] for a syntax without graphs. It drops
// the names of graphs, so the metadata and the data are mixed.
func (p *Page) WriteTriples(w rdf.Writer, pageURL string) error {
	return p.write(w, false, pageURL)
}

func (p *Page) write(w rdf.Writer, hasGraphs bool, pageURL string) error {
	e := &emitter{w: w}
	if err := p.controls.write(e, hasGraphs, pageURL, p.Links(pageURL), p.Count); err != nil {
		return err
	}
	return p.writeData(e, hasGraphs)
}

func (c *controls) write(e *emitter, hasGraphs bool, pageURL string, links Links, total int64) error {
	page := rdf.NewIRI(pageURL)
	fragment := page
	if links.Fragment != pageURL {
		fragment = rdf.NewIRI(links.Fragment)
	}

	// The order matters to Comunica. It believes sd:defaultGraph only of a
	// subject already known to have the page as a subset, and it takes the
	// subject of the last such statement for the metadata graph's topic.
	if hasGraphs {
		e.graph = c.graph
		e.emit(c.graph, foafPrimaryTopic, fragment)
	}
	e.emit(c.dataset, voidSubset, page)
	if fragment != page {
		e.emit(c.dataset, voidSubset, fragment)
	}
	for _, t := range c.triples {
		e.emit(t[0], t[1], t[2])
	}
	e.emit(fragment, voidSubset, page)
	e.emit(fragment, hydraView, page)

	count := integer(total)
	e.emit(page, vocab.Type, hydraPartialView)
	e.emit(page, dctSource, c.dataset)
	e.emit(page, hydraTotalItems, count)
	e.emit(page, voidTriples, count)
	e.emit(page, hydraItemsPerPage, c.itemsPerPage)
	e.emit(page, hydraFirst, rdf.NewIRI(links.First))
	if links.Previous != "" {
		e.emit(page, hydraPrevious, rdf.NewIRI(links.Previous))
	}
	if links.Next != "" {
		e.emit(page, hydraNext, rdf.NewIRI(links.Next))
	}
	return e.err
}

func (p *Page) writeData(e *emitter, hasGraphs bool) error {
	for _, q := range p.Quads {
		if hasGraphs {
			e.graph = q.Graph
		}
		e.emit(q.Subject, q.Predicate, q.Object)
	}
	return e.err
}

// An emitter writes triples into a graph until the first error.
type emitter struct {
	w     rdf.Writer
	graph rdf.Term
	err   error
}

func (e *emitter) emit(s, p, o rdf.Term) {
	if e.err == nil {
		e.err = e.w.Write(rdf.Quad{Subject: s, Predicate: p, Object: o, Graph: e.graph})
	}
}
