package fragments

import (
	"errors"
	"io"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

// Terms that only a client needs. The first is from an early draft of Hydra.
var (
	hydraNextPage  = rdf.NewIRI(vocab.Hydra + "nextPage")
	dctDescription = rdf.NewIRI(vocab.DCT + "description")
)

// A Reply is a page as a client receives it from any fragments server.
type Reply struct {
	// Quads holds the data, without the metadata and controls.
	Quads []rdf.Quad
	// Count is about how many quads the fragment has, and PageSize how many a
	// full page has. Either is -1 if the page does not say.
	Count, PageSize int64
	// Next is the URL of the next page, or "".
	Next string
	// Mixed is set if data and metadata came in one graph, as in a syntax that
	// has no others.
	Mixed bool

	metadata []rdf.Quad
}

// ErrNoControls says that a document is not a page of a fragment.
var ErrNoControls = errors.New("the reply has neither the controls nor the count of a fragment")

// ReadReply reads the page that was fetched from pageURL.
func ReadReply(r rdf.Reader, pageURL string) (*Reply, error) {
	quads := make([]rdf.Quad, 0, 160)
	for {
		q, err := r.Read()
		if err == io.EOF { //nolint:errorlint // an error that wraps io.EOF is a failure
			break
		} else if err != nil {
			return nil, err
		}
		quads = append(quads, q)
	}
	anchor, ok := findPage(quads, pageURL)
	if !ok {
		return nil, ErrNoControls
	}

	reply := &Reply{Count: -1, PageSize: -1, Mixed: anchor.Graph.IsZero(), Quads: quads[:0]}
	isMetadata := func(q rdf.Quad) bool { return q.Graph == anchor.Graph }
	if reply.Mixed {
		isMetadata = mixedMetadata(quads, anchor.Subject)
	}
	for _, q := range quads {
		if isMetadata(q) {
			reply.metadata = append(reply.metadata, q)
		} else {
			reply.Quads = append(reply.Quads, q)
		}
	}
	about := func(predicates ...rdf.Term) (object rdf.Term) {
		for _, q := range reply.metadata {
			if slices.Contains(predicates, q.Predicate) && (object.IsZero() || q.Subject == anchor.Subject) {
				object = q.Object
			}
		}
		return object
	}
	reply.Count, reply.PageSize = number(about(hydraTotalItems, voidTriples)), number(about(hydraItemsPerPage))
	reply.Next = about(hydraNext, hydraNextPage).Value()
	return reply, nil
}

// number returns the value of a count, or -1.
func number(term rdf.Term) int64 {
	n, err := strconv.ParseFloat(strings.TrimSpace(term.Value()), 64)
	if err != nil || !(n >= 0) {
		return -1
	}
	return int64(min(n, 1e15))
}

// findPage returns the statement that is most surely one about the page. Servers
// spell a page's URL anew, or get it wrong behind a proxy, and data may use the
// same vocabulary.
func findPage(quads []rdf.Quad, pageURL string) (best rdf.Quad, ok bool) {
	bestScore := 0
	for _, q := range quads {
		var score int
		switch q.Predicate {
		case hydraTotalItems, hydraItemsPerPage, hydraNext, hydraNextPage:
			score = 3
		case hydraSearch:
			score = 2
		case voidTriples:
			score = 1
		default:
			continue
		}
		if subject := q.Subject.Value(); subject == pageURL {
			score += 16
		} else if target(subject) == target(pageURL) {
			score += 8
		} else if q.Predicate == voidTriples {
			continue // any description of a dataset has that
		}
		if !q.Graph.IsZero() {
			score += 4
		}
		if score > bestScore {
			best, bestScore = q, score
		}
	}
	return best, bestScore > 0
}

// target returns what two spellings of one page's URL have in common.
func target(pageURL string) string {
	u, err := url.Parse(pageURL)
	if err != nil {
		return pageURL
	}
	return u.Path + "?" + u.Query().Encode() + "#" + u.Fragment
}

// mixedMetadata returns the test for metadata that shares the default graph with
// data: it is what is said of the page, and of the fragment, dataset and forms
// that are linked to it.
func mixedMetadata(quads []rdf.Quad, page rdf.Term) func(rdf.Quad) bool {
	nodes := map[rdf.Term]bool{page: true}
	hasForm := func(q rdf.Quad) bool { return q.Predicate == hydraSearch && nodes[q.Subject] }
	// The longest way is from the page over fragment, dataset and form to a mapping.
	for round := range 6 {
		unlinked := round == 3 && !slices.ContainsFunc(quads, hasForm)
		for _, q := range quads {
			switch q.Predicate {
			case voidSubset, hydraView:
				if nodes[q.Object] {
					nodes[q.Subject] = true
				}
			case hydraSearch, hydraMapping:
				if nodes[q.Subject] || unlinked {
					nodes[q.Subject], nodes[q.Object] = true, true
				}
			}
		}
	}
	return func(q rdf.Quad) bool {
		switch {
		case !q.Graph.IsZero():
			return false
		case q.Predicate == hydraMember, q.Predicate == foafPrimaryTopic:
			return nodes[q.Object]
		case !nodes[q.Subject]:
			return false
		case q.Subject.Kind() == rdf.BlankNode, strings.ContainsAny(q.Subject.Value(), "#?"):
			return true
		default:
			// Data may have its own things to say about the plain URL of the dataset.
			return isControl(q)
		}
	}
}

func isControl(q rdf.Quad) bool {
	term := q.Predicate
	switch term {
	case dctTitle, dctDescription, dctSource, sdDefaultGraph:
		return true
	case vocab.Type:
		term = q.Object
	}
	return strings.HasPrefix(term.Value(), vocab.Hydra) || strings.HasPrefix(term.Value(), vocab.VoID)
}
