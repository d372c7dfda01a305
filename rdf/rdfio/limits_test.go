package rdfio_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/sherd/sherd/rdf"
	"github.com/sherd/sherd/rdf/rdfio"
)

// numbered joins n copies of a format, which is given each number and the next.
func numbered(n int, format string) string {
	var text strings.Builder
	for i := range n {
		fmt.Fprintf(&text, format+"%.0[3]s", i, i+1, "")
	}
	return text.String()
}

func TestSmallInputCannotGrowWithoutBound(t *testing.T) {
	const root = `<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:e="a:">`
	long, repeat := strings.Repeat("x", 9000), strings.Repeat
	for _, c := range []struct {
		format     rdfio.Format
		text, want string
	}{
		{rdfio.Turtle, "@prefix : <a:" + long + "> .", "longer than 8 KiB"},
		{rdfio.Turtle, repeat("@base <folder/> .", 2000), "longer than 8 KiB"},
		{rdfio.Turtle, numbered(100_001, "@prefix p%d: <a:> ."), "more than 100000 prefixes"},
		{rdfio.RDFXML, root + `<e:A xmlns:f="a:` + long + `">`, "longer than 8 KiB"},
		{rdfio.RDFXML, root + repeat(`<e:A xml:base="folder/"><e:p>`, 2000), "longer than 8 KiB"},
		{rdfio.RDFXML, root + `<e:A xml:lang="a` + repeat("-a", 200) + `">`, "language tag"},
		{rdfio.RDFXML, root + "<e:A" + numbered(10_001, ` e:a%d=""`) + ">", "more than 10000 attributes"},
		{rdfio.JSONLD, `{"a:b":[` + repeat("0,", 20_000_000) + "0]}", "up to 20 million values"},
		{rdfio.JSONLD, `{"@context":{` + numbered(200, `"t%d":"t%d:x/",`) + `"t200":"http://e/"}}`, "defined through more than 100 others"},
		{rdfio.JSONLD, `{"@context":{` + numbered(5000, `"t%d":"a:b",`) + `"t":"a:b"},"@graph":[` + repeat(`{"@context":{}},`, 5000) + "{}]}", "applies large contexts"},
		{rdfio.JSONLD, `{"@context":{` + numbered(5000, `"t%d":"a:b",`) + `"t":{"@id":"a:b","@context":{}}},"@graph":[` + repeat(`{"t":1},`, 5000) + "{}]}", "applies large contexts"},
		{rdfio.JSONLD, `{"@context":{"@vocab":"a:` + repeat(long, 20) + `"},"@graph":[` + repeat(`{"t":1},`, 5000) + "{}]}", "out of all proportion"},
		{rdfio.JSONLD, `{"a:b":` + repeat("[", 9000) + repeat("0,", 100_000) + "0" + repeat("]", 9000) + "}", "out of all proportion"},
	} {
		_, err := read("f", c.text, rdfio.Options{Format: c.format, Base: "http://e/"})
		if _, placed := errors.AsType[*rdf.SyntaxError](err); !placed || !strings.Contains(err.Error(), c.want) || len(err.Error()) > 300 {
			t.Errorf("%.60s: got %.400v, want %q", c.text, err, c.want)
		}
	}
}

func TestTheLimitsLeaveRoomForRealUse(t *testing.T) {
	context := `"@context":{"e":"http://example.org/",` + numbered(30, `"t%d":"e:t",`) + `"s":{"@id":"e:s","@context":{"u":"e:u"}}}`
	records := "[" + strings.Repeat("{"+context+`,"s":{"u":1}},`, 999) + "{" + context + `,"s":{"u":1}}]`
	if quads := mustRead(t, "f.jsonld", records, rdfio.Options{}); len(quads) != 2000 {
		t.Errorf("records that each have a context give %d quads", len(quads))
	}
	request := "http://e/?values=" + strings.Repeat("x", 100_000)
	if quads := mustRead(t, "f.ttl", "@prefix : <#> . :a :b :c .", rdfio.Options{Base: request}); len(quads) != 1 {
		t.Errorf("a document at a long URL gives %d quads", len(quads))
	}
}
