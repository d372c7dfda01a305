package server_test

import (
	"net/url"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/sherd/sherd/config"
	"github.com/sherd/sherd/server"
)

func TestTimegates(t *testing.T) {
	year := func(n int) time.Time { return time.Date(n, 1, 1, 0, 0, 0, 0, time.UTC) }
	s := start(t, server.Options{BaseURL: "https://example.org/data/", Timegates: map[string][]config.Version{"live": {
		{Dataset: "v2", From: year(2020), Until: year(2021), Original: "https://elsewhere.example/live"},
		{Dataset: "v1", From: year(2010), Until: year(2012)},
	}}}, numbers("v1", 1), numbers("v2", 2), numbers("live", 3))

	for when, version := range map[int]string{2000: "1", 2011: "1", 2015: "1", 2020: "2", 2030: "2"} {
		s.get("/data/timegate/live?page=1", "Accept-Datetime: "+year(when).Format("Mon, 02 Jan 2006 15:04:05 GMT")).expect(200,
			"totalItems "+version, "Content-Location: https://example.org/data/v"+version+"?page=1", "Accept-Datetime", "Memento-Datetime: ")
	}
	s.get("/timegate/live").expect(200, "totalItems 2", `<https://elsewhere.example/live>; rel="original"`)
	s.get("/data/v1?page=1").expect(200, "Memento-Datetime: Fri, 01 Jan 2010 00:00:00 GMT",
		`Link: <https://example.org/data/live?page=1>; rel="original", <https://example.org/data/timegate/live?page=1>; rel="timegate"`)
	s.get("/data/live").expect(200, "totalItems 3", `Link: <https://example.org/data/timegate/live>; rel="timegate"`)
	s.get("/data/timegate/live", "Accept-Datetime: yesterday").expect(400, "Accept-Datetime")
	s.get("/data/timegate/v1").expect(404)
}

func TestSummariesAndDereferencing(t *testing.T) {
	folder := t.TempDir()
	for _, name := range []string{"n.ttl", "stray.ttl"} {
		if err := os.WriteFile(filepath.Join(folder, name), []byte("<n> <ex:size> 1 ."), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s := start(t, server.Options{
		BaseURL: "https://example.org/data/", Summaries: folder, Dereference: map[string]string{"/": "m", "/id/": "n"},
	}, numbers("n", 1), numbers("m", 1))
	s.get("/data/n").expect(200, "hasDatasetSummary> <https://example.org/data/summaries/n>")
	s.get("/data/m").expect(200).lacks("Summary")
	s.get("/data/summaries/n", "Accept: application/n-triples").expect(200, `<https://example.org/data/n> <ex:size> "1"`)
	s.get("/data/summaries/stray").expect(303)
	s.get("/id/caf%C3%A9").expect(303, "Location: https://example.org/data/n?subject="+url.QueryEscape("https://example.org/id/caf%C3%A9"))
	s.get("/other").expect(303, "Location: https://example.org/data/m?")
}
