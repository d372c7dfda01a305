package results

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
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
	depth    int
}

func newXMLReader(r io.Reader, document *Reader) *xmlReader {
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = charset.NewReaderLabel
	return &xmlReader{Decoder: decoder, document: document}
}

// token bounds the depth, as the decoder keeps every open element.
func (r *xmlReader) token() (xml.Token, error) {
	token, err := r.Token()
	switch token.(type) {
	case xml.StartElement:
		if r.depth++; r.depth > maxDepth {
			return nil, errDepth
		}
	case xml.EndElement:
		r.depth--
	}
	return token, err
}

// next returns nil and no error at the end of the document.
func (r *xmlReader) next() (map[string]rdf.Term, error) {
	for {
		token, err := r.token()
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
			err = fmt.Errorf("expected <sparql>, found <%.40s>", name)
		case name == "variable":
			r.document.vars = append(r.document.vars, attribute(start, "name"))
		case name == "boolean":
			err = r.boolean()
		case name == "results":
			r.document.hasResults = true
		case name == "result":
			return r.solution()
		default:
			r.started = true
		}
		if err != nil {
			return nil, err
		}
	}
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// content reads to the end of the open element, and returns its own text. It calls
// child, if set, at the start of each element directly within.
func (r *xmlReader) content(child func(xml.StartElement) error) (text []byte, err error) {
	for depth := r.depth; err == nil && r.depth >= depth; {
		var token xml.Token
		switch token, err = r.token(); t := token.(type) {
		case xml.CharData:
			if child == nil && r.depth == depth {
				text = append(text, t...)
			}
		case xml.StartElement:
			if child != nil && r.depth == depth+1 {
				err = child(t)
			}
		}
	}
	return text, err
}

func (r *xmlReader) boolean() error {
	text, err := r.content(nil)
	if err != nil {
		return err
	}
	result, err := strconv.ParseBool(strings.TrimSpace(string(text)))
	if err != nil {
		return fmt.Errorf("expected true or false, found %.40q", text)
	}
	r.document.boolean = &result
	return nil
}

func (r *xmlReader) solution() (map[string]rdf.Term, error) {
	solution := map[string]rdf.Term{}
	_, err := r.content(func(element xml.StartElement) (err error) {
		if element.Name.Local == "binding" {
			solution[attribute(element, "name")], err = r.binding()
		}
		return err
	})
	return solution, err
}

func (r *xmlReader) binding() (term rdf.Term, err error) {
	_, err = r.content(func(element xml.StartElement) error {
		value, err := r.content(nil)
		if err == nil {
			term, err = newTerm(element.Name.Local, string(value), attribute(element, "lang"), attribute(element, "datatype"))
		}
		return err
	})
	if err == nil && term.IsZero() {
		err = errors.New("a binding holds no term")
	}
	return term, err
}
