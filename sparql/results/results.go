// Package results writes and reads the formats of SPARQL query results, one
// solution at a time.
package results

import (
	"fmt"
	"mime"
)

// A Format is a format of results, named by its usual short name.
type Format string

// The formats. All can be written, and JSON and XML can be read.
const (
	JSON Format = "json"
	XML  Format = "xml"
	CSV  Format = "csv"
	TSV  Format = "tsv"
)

var mediaTypes = map[Format]string{
	JSON: "application/sparql-results+json",
	XML:  "application/sparql-results+xml",
	CSV:  "text/csv",
	TSV:  "text/tab-separated-values",
}

// MediaType returns the format's registered media type, or "" if f is no format.
func (f Format) MediaType() string { return mediaTypes[f] }

// FormatOfMediaType returns the format that a Content-Type header names. It
// takes the general types of JSON and XML too, as some endpoints send them.
func FormatOfMediaType(contentType string) (Format, bool) {
	mediaType, _, _ := mime.ParseMediaType(contentType)
	switch mediaType {
	case "application/json":
		return JSON, true
	case "application/xml", "text/xml":
		return XML, true
	}
	for format, registered := range mediaTypes {
		if registered == mediaType {
			return format, true
		}
	}
	return "", false
}

func unknownFormat(f Format) error { return fmt.Errorf("%q is not a format of SPARQL results", f) }
