package graph

import (
	"math"
	"strconv"
	"strings"

	"github.com/sherd/sherd/facts"
	"github.com/sherd/sherd/internal/vocab"
	"github.com/sherd/sherd/rdf"
)

// A Kind tells entities from the sorts of value.
type Kind uint8

// The kinds of item.
const (
	Entity Kind = iota
	Number
	Date
	Text
)

func (k Kind) String() string { return [...]string{"entity", "number", "date", "text"}[k] }

// A Value is an item as comparisons see it.
type Value struct {
	Kind Kind
	// Size is a number's value, or a date as the number YYYYMMDD.
	Size float64
}

// Year is the Size of a year within that of a date.
const Year = 10_000

// ValueOf returns an item's kind and size.
func (g *Graph) ValueOf(item facts.Item) Value {
	if item <= g.Index.LastNode() {
		return Value{}
	}
	return Parse(g.Index.Term(item))
}

// Parse returns the kind and size of a term. A date before the year 0 is text.
func Parse(term rdf.Term) Value {
	if term.Kind() != rdf.Literal {
		return Value{}
	}
	text := term.Value()
	switch name, _ := strings.CutPrefix(term.Datatype(), vocab.XSD); name {
	case "integer", "decimal", "double", "float", "int", "long", "short", "byte", "nonNegativeInteger", "positiveInteger",
		"negativeInteger", "nonPositiveInteger", "unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte":
		if size, err := strconv.ParseFloat(text, 64); err == nil && !math.IsNaN(size) && !math.IsInf(size, 0) {
			return Value{Number, size}
		}
	case "date", "dateTime", "gYear", "gYearMonth":
		digits := (strings.ReplaceAll(text[:min(len(text), len("YYYY-MM-DD"))], "-", "") + "0000")
		if size, err := strconv.ParseUint(digits[:min(len(digits), 8)], 10, 32); err == nil && len(text) >= 4 && text[0] != '-' {
			return Value{Date, float64(size)}
		}
	}
	return Value{Kind: Text}
}

// Rounded returns a number to fourteen digits, which hides the error of working
// with decimals in binary.
func Rounded(number float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'g', 14, 64), 64)
	return rounded
}
