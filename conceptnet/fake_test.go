package conceptnet_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/conceptnet"
)

// An api answers as ConceptNet's public server does: it matches prefixes, takes
// 10,000 matches at most, and cannot count.
type api struct {
	edges []conceptnet.Edge
	// counts adds /query/count, and simplified the exact routes, of IBM's server.
	counts, simplified bool
}

func (a api) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	route, counting := strings.CutSuffix(r.URL.Path, "/count")
	exact, parameters := route == "/simplified-query", r.URL.Query()
	if route != "/query" && !exact || exact && !a.simplified || counting && !a.counts {
		w.WriteHeader(http.StatusNotFound)
		fmt.Fprint(w, `{"error": {"status": 404, "details": "no such route"}}`)
		return
	}
	passes := func(filter, uri string) bool {
		value := parameters.Get(filter)
		return value == "" || uri == value || !exact && value[0] == '/' && strings.HasPrefix(uri, value+"/")
	}
	found := slices.DeleteFunc(slices.Clone(a.edges), func(e conceptnet.Edge) bool {
		return !passes("start", e.Start) || !passes("rel", e.Relation) || !passes("end", e.End)
	})
	if counting {
		fmt.Fprintf(w, `{"numberOfEdges": %d}`, len(found))
		return
	} else if !exact {
		found = found[:min(len(found), 10_000)]
	}
	offset, _ := strconv.Atoi(parameters.Get("offset"))
	limit, _ := strconv.Atoi(cmp.Or(parameters.Get("limit"), "50"))
	found, limit = found[min(offset, 100_000, len(found)):], min(limit, 1000)

	reply, edges := map[string]any{}, []any{}
	node := func(uri string) any { return map[bool]any{true: uri, false: map[string]string{"@id": uri}}[exact] }
	for _, e := range found[:min(limit, len(found))] {
		edges = append(edges, map[string]any{"start": node(e.Start), "rel": node(e.Relation), "end": node(e.End)})
	}
	if reply["edges"] = edges; len(found) > limit && !exact {
		reply["view"] = map[string]string{"nextPage": "/query?not encoded#"}
	}
	_ = json.NewEncoder(w).Encode(reply) // the client notices
}

// edgesOf parses lines of start, relation and end. A bare word is an English concept.
func edgesOf(text string) (edges []conceptnet.Edge) {
	uri := func(word string) string {
		if strings.HasPrefix(word, "/") || strings.Contains(word, ":") {
			return word
		}
		return "/c/en/" + word
	}
	for line := range strings.Lines(strings.TrimSpace(text)) {
		words := strings.Fields(line)
		edges = append(edges, conceptnet.Edge{Start: uri(words[0]), Relation: "/r/" + words[1], End: uri(words[2])})
	}
	return edges
}

// many returns n edges from each of the starts in turn.
func many(n int, starts ...string) (edges []conceptnet.Edge) {
	for i := range n {
		for _, start := range starts {
			edges = append(edges, conceptnet.Edge{Start: start, Relation: "/r/RelatedTo", End: fmt.Sprint("/c/en/thing_", i)})
		}
	}
	return edges
}
