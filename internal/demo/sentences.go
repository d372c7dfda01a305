package demo

import _ "embed"

//go:embed demo.txt
var sentences string

// Sentences holds the text that extends a dataset, by its name.
var Sentences = map[string]string{"demo": sentences}
