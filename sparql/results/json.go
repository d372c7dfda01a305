package results

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

var jsonText = newEscaper(func(c byte) string { return fmt.Sprintf(`\u%04x`, c) },
	`"`, `\"`, `\`, `\\`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

var jsonLayout = layout{
	head: func(dst []byte, vars []string) []byte {
		dst = append(dst, `{"head":{"vars":[`...)
		for i, name := range vars {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst = append(jsonText.append(append(dst, '"'), name), '"')
		}
		return append(dst, `]},"results":{"bindings":[`...)
	},
	cell:        func(name string) (string, string) { return `"` + string(jsonText.append(nil, name)) + `":`, "" },
	term:        appendJSONTerm,
	omitUnbound: true,
	rowStart:    "\n{", between: ",", rowEnd: "}", betweenRows: ",", afterRows: "\n]}}\n",
	boolean: `{"head":{},"boolean":%t}` + "\n",
}

func appendJSONTerm(dst []byte, t rdf.Term) []byte {
	switch t.Kind() {
	case rdf.IRI:
		dst = append(dst, `{"type":"uri`...)
	case rdf.BlankNode:
		dst = append(dst, `{"type":"bnode`...)
	default:
		dst = append(dst, `{"type":"literal`...)
		if language := t.Language(); language != "" {
			dst = jsonText.append(append(dst, `","xml:lang":"`...), language)
		} else if datatype := t.Datatype(); datatype != vocab.XSDString {
			dst = jsonText.append(append(dst, `","datatype":"`...), datatype)
		}
	}
	return append(jsonText.append(append(dst, `","value":"`...), t.Value()), `"}`...)
}

// A jsonReader walks the document's outer objects by token, so that only one
// solution is in memory at a time.
type jsonReader struct {
	*json.Decoder
	document *Reader
	// depth is 1 within the document, 2 within "results", 3 within "bindings".
	depth int
}

func newJSONReader(r io.Reader, document *Reader) *jsonReader {
	return &jsonReader{Decoder: json.NewDecoder(r), document: document}
}

func (r *jsonReader) open(delimiter json.Delim) error {
	token, err := r.Token()
	if r.depth++; err == nil && token != delimiter {
		return fmt.Errorf("expected %q, found %.40v", delimiter, token)
	}
	return err
}

// next returns nil and no error at the end of the document.
func (r *jsonReader) next() (solution map[string]rdf.Term, err error) {
	if r.depth == 0 {
		err = r.open('{')
	}
	for err == nil && r.depth > 0 {
		switch {
		case !r.More():
			_, err = r.Token()
			r.depth--
		case r.depth == 3:
			return r.solution()
		default:
			err = r.member()
		}
	}
	return nil, err
}

func (r *jsonReader) member() error {
	key, err := r.Token()
	switch {
	case err != nil:
		return err
	case r.depth == 1 && key == "head":
		return r.Decode(&struct{ Vars *[]string }{&r.document.vars})
	case r.depth == 1 && key == "boolean":
		return r.Decode(&r.document.boolean)
	case r.depth == 1 && key == "results":
		return r.open('{')
	case r.depth == 2 && key == "bindings":
		r.document.hasResults = true
		return r.open('[')
	}
	return r.Decode(new(json.RawMessage))
}

func (r *jsonReader) solution() (map[string]rdf.Term, error) {
	var bindings map[string]struct {
		Type     string `json:"type"`
		Value    string `json:"value"`
		Language string `json:"xml:lang"`
		Datatype string `json:"datatype"`
	}
	if err := r.Decode(&bindings); err != nil {
		return nil, err
	}
	solution := make(map[string]rdf.Term, len(bindings))
	for name, b := range bindings {
		term, err := newTerm(b.Type, b.Value, b.Language, b.Datatype)
		if err != nil {
			return nil, err
		}
		solution[name] = term
	}
	return solution, nil
}
