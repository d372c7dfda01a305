// Package fragments implements the Linked Data Fragments protocols: Triple
// Pattern Fragments (TPF), Quad Pattern Fragments (QPF) and their
// bindings-restricted extension (brTPF).
//
// A [Selector] is a quad pattern and, for brTPF, a table of [Values] for its
// variables. The quads that it selects are a fragment, which is cut into
// pages. [ParseQuery] and [Selector.Query] convert between a selector and the
// query string of a URL.
//
// A [Publisher] puts a source at a URL. It loads a [Page], and the page writes
// itself, with its Hydra and VoID controls, to any RDF writer;
// [Publisher.AppendPage] does both at once. Blank nodes cannot be named in a
// request, so a publisher presents them as IRIs.
//
// A client reads a page with [ReadReply], which parts the data from the
// metadata, and learns from the reply's [Form] how to ask for other fragments.
//
// The package knows nothing of HTTP. docs/fragments.md
// describes the protocol as a client sees it.
package fragments
