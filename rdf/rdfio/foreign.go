package rdfio

import (
	"bytes"
	"errors"
	"regexp"
)

// foreignHeadSize is enough to recognise a file that is not RDF.
const foreignHeadSize = 1024

// signatures are those of the files that get taken for RDF documents.
var signatures = []struct {
	offset       int
	magic, cause string
}{
	{0, "PK\x03\x04", "this is a zip archive; unpack it and name the RDF files in it"},
	{257, "ustar\x00", "this is a tar archive; unpack it and name the RDF files in it"},
	{257, "ustar  \x00", "this is a tar archive; unpack it and name the RDF files in it"},
	{0, "7z\xbc\xaf\x27\x1c", "this is a 7z archive; unpack it and name the RDF files in it"},
	{0, "Rar!\x1a\x07", "this is a RAR archive; unpack it and name the RDF files in it"},
	{0, "\x04\x22\x4d\x18", "this is an LZ4 archive; unpack it first"},
	{0, "%PDF-", "this is a PDF document, not RDF"},
	{0, `{\rtf`, "this is a rich text (RTF) document; save it as plain text"},
	{0, "$HDT", "this is an HDT file, not RDF in a text syntax"},
	{0, "\x89SHERD", "this is a Sherd index, not RDF in a text syntax"},
	{0, "version https://git-lfs.", "this is a Git LFS pointer, not the file itself; fetch that with: git lfs pull"},
}

// beginsHTML needs more than "<html>", which is also an IRI in Turtle.
var beginsHTML = regexp.MustCompile(`(?is)^\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*` +
	`<(!doctype\s+html|html\s|(html|head|body|h1|title)>.*(</(html|head|body|h1|title)>|<head>|<body|<meta\s))`)

// foreign returns an error that names the kind of file if head is known not to
// begin RDF text.
func foreign(head []byte) error {
	head = head[:min(len(head), foreignHeadSize)]
	for _, s := range signatures {
		if bytes.HasPrefix(head[min(s.offset, len(head)):], []byte(s.magic)) {
			return errors.New(s.cause)
		}
	}
	if beginsHTML.Match(head) && !tryLines(head).mostlyGood() {
		return errors.New("this is an HTML page, not RDF; a download may have saved an error page or a preview in place of the data")
	}
	return nil
}
