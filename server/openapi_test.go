package server_test

import (
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/sherd/sherd/catalog"
	"github.com/sherd/sherd/server"
)

func TestRepliesAreAsOpenAPISays(t *testing.T) {
	t.Setenv("SHERD_CACHE", t.TempDir())
	demo, err := catalog.Demo(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer demo.Close()
	s := start(t, server.Options{}, demo.Datasets()...)
	document, err := openapi3.NewLoader().LoadFromData([]byte(s.get("/openapi.json").expect(200).body))
	if err == nil {
		err = document.Validate(t.Context())
	}
	if err != nil || document.Servers[0].URL != s.URL {
		t.Fatal(err)
	}

	values := map[string]string{
		"item": "Marie Curie", "from": "Marie Curie", "to": "Albert Einstein", "text": "Mar",
		"question": "Where was Marie Curie born?", "query": `SELECT ?x { ?x "born in" "Ulm" }`,
	}
	// These have other tests, and on this server answer with a problem.
	absent := map[string]bool{"/timegate/{timegate}": true, "/summaries/{dataset}": true, "/{dataset}/query": true, "/{dataset}/query/count": true}
	for path, item := range document.Paths.Map() {
		if item.Get == nil {
			continue
		}
		query := url.Values{}
		for _, parameter := range item.Get.Parameters {
			if p := parameter.Value; p.Required && p.In == "query" {
				query.Set(p.Name, values[p.Name])
			}
		}
		r := s.get(strings.NewReplacer("{dataset}", "demo", "{", "", "}", "").Replace(path) + "?" + query.Encode())
		response := item.Get.Responses.Status(r.status)
		if absent[path] && r.status == http.StatusNotFound {
			response = item.Get.Responses.Default()
		}
		if response == nil {
			t.Errorf("%s: status %d is not described: %s", path, r.status, r.body)
			continue
		}
		var body any
		switch content := response.Value.Content.Get(r.header.Get("Content-Type")); {
		case r.body == "":
		case content == nil:
			t.Errorf("%s: the type %s is not described", path, r.header.Get("Content-Type"))
		case content.Schema != nil:
			if err := json.Unmarshal([]byte(r.body), &body); err != nil {
				t.Errorf("%s: %v", path, err)
			} else if err := content.Schema.Value.VisitJSON(body); err != nil {
				t.Errorf("%s: %v", path, err)
			}
		}
	}
}
