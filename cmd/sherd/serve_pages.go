package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sherd/sherd/catalog"
)

// pageFlags holds what the web pages say of datasets beyond their data.
type pageFlags struct {
	examplesFile string
	licenseFlags []string

	examples map[string][]catalog.Example
	licenses map[string]string
}

func (p *pageFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&p.examplesFile, "examples", "", "offer the examples in this JSON `FILE` on the web pages")
	flags.StringArrayVar(&p.licenseFlags, "license", nil, "show a dataset's licence, a name or a URL, given as `NAME=LICENCE` (repeats)")
}

// read is apart from apply, so that a mistake is found before datasets are opened.
func (p *pageFlags) read() error {
	p.licenses = map[string]string{}
	for _, flag := range p.licenseFlags {
		name, license, ok := strings.Cut(flag, "=")
		if !ok {
			return usageErrorf("--license %q does not name a dataset; write NAME=LICENCE", flag)
		}
		p.licenses[name] = license
	}
	if p.examplesFile == "" {
		return nil
	}
	text, err := os.ReadFile(p.examplesFile)
	if err != nil {
		return fmt.Errorf("--examples: %w", err)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&p.examples); err != nil {
		return fmt.Errorf(`%s: %w; it must be like {"NAME": [{"title": "…", "route": "sparql", "parameters": {"query": "…"}}]}`, p.examplesFile, err)
	}
	return nil
}

func (p *pageFlags) apply(cat *catalog.Catalog) error {
	for name, license := range p.licenses {
		if cat.Dataset(name) == nil {
			return usageErrorf("--license names the dataset %q, which is not served", name)
		}
		cat.Dataset(name).License = license
	}
	for name, examples := range p.examples {
		if cat.Dataset(name) == nil {
			return fmt.Errorf("%s has examples for the dataset %q, which is not served", p.examplesFile, name)
		}
		cat.Dataset(name).Examples = examples
	}
	return nil
}
