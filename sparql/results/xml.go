package results

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"golang.org/x/net/html/charset"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

// XML has no way to write most control characters, so they become U+FFFD.
var xmlText = newEscaper(func(byte) string { return "\uFFFD" },
	"<", "&lt;", ">", "&gt;", "&", "&amp;", `"`, "&quot;", "\r", "&#13;", "\n", "\n", "\t", "\t")

const xmlStart = `<?xml version="1.0" encoding="UTF-8"?>` + "\n" + `<sparql xmlns="http://www.w3.org/2005/sparql-results#">` + "\n"

var xmlLayout = layout{
	head: func(dst []byte, vars []string) []byte {
		dst = append(dst, xmlStart+"<head>"...)
		for _, name := range vars {
			dst = append(xmlText.append(append(dst, `<variable name="`...), name), `"/>`...)
		}
		return append(dst, "</head>\n<results>\n"...)
	},
	cell: func(name string) (string, string) {
		return `<binding name="` + string(xmlText.append(nil, name)) + `">`, "</binding>"
	},
	term:        appendXMLTerm,
	omitUnbound: true,
	rowStart:    "<result>", rowEnd: "</result>\n", afterRows: "</results>\n</sparql>\n",
	boolean: xmlStart + "<head/>\n<boolean>%t</boolean>\n</sparql>\n",
}

var nonCharacters = strings.NewReplacer("\uFFFE", "\uFFFD", "\uFFFF", "\uFFFD")

func appendXMLTerm(dst []byte, t rdf.Term) []byte {
	value := t.Value()
	if strings.Contains(value, "\xEF\xBF") {
		value = nonCharacters.Replace(value)
	}
	switch t.Kind() {
	case rdf.IRI:
		return append(xmlText.append(append(dst, "<uri>"...), value), "</uri>"...)
	case rdf.BlankNode:
		return append(xmlText.append(append(dst, "<bnode>"...), value), "</bnode>"...)
	}
	dst = append(dst, "<literal"...)
	if language := t.Language(); language != "" {
		dst = append(xmlText.append(append(dst, ` xml:lang="`...), language), '"')
	} else if datatype := t.Datatype(); datatype != vocab.XSDString {
		dst = append(xmlText.append(append(dst, ` datatype="`...), datatype), '"')
	}
	return append(xmlText.append(append(dst, '>'), value), "</literal>"...)
}

type xmlReader struct {
	*xml.Decoder
	document *Reader
	started  bool
}

func newXMLReader(r io.Reader, document *Reader) *xmlReader {
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = charset.NewReaderLabel
	return &xmlReader{Decoder: decoder, document: document}
}

// next returns nil and no error at the end of the document.
func (r *xmlReader) next() (map[string]rdf.Term, error) {
	for {
		token, err := r.Token()
		if err != nil {
			return nil, err
		}
		if end, ok := token.(xml.EndElement); ok && end.Name.Local == "sparql" {
			return nil, nil
		}
		start, ok := token.(xml.StartElement)
		switch name := start.Name.Local; {
		case !ok:
		case !r.started && name != "sparql":
			err = fmt.Errorf("expected <sparql>, found <%s>", name)
		case name == "variable":
			var variable struct {
				Name string `xml:"name,attr"`
			}
			err = r.DecodeElement(&variable, &start)
			r.document.vars = append(r.document.vars, variable.Name)
		case name == "boolean":
			err = r.DecodeElement(&r.document.boolean, &start)
		case name == "results":
			r.document.hasResults = true
		case name == "result":
			return r.solution(&start)
		default:
			r.started = true
		}
		if err != nil {
			return nil, err
		}
	}
}

func (r *xmlReader) solution(start *xml.StartElement) (map[string]rdf.Term, error) {
	var result struct {
		Bindings []struct {
			Name string `xml:"name,attr"`
			Term struct {
				XMLName  xml.Name
				Value    string `xml:",chardata"`
				Language string `xml:"lang,attr"`
				Datatype string `xml:"datatype,attr"`
			} `xml:",any"`
		} `xml:"binding"`
	}
	if err := r.DecodeElement(&result, start); err != nil {
		return nil, err
	}
	solution := make(map[string]rdf.Term, len(result.Bindings))
	for _, b := range result.Bindings {
		term, err := newTerm(b.Term.XMLName.Local, b.Term.Value, b.Term.Language, b.Term.Datatype)
		if err != nil {
			return nil, err
		}
		solution[b.Name] = term
	}
	return solution, nil
}
