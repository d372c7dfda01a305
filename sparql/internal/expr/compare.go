package expr

import (
	"cmp"
	"math"
	"strings"
)

// A relation is how two values compare.
type relation int8

const (
	less    relation = -1
	equal   relation = 0
	greater relation = 1
	// unordered values are unequal, and neither is less: one is NaN.
	unordered relation = 2
	// different values are unequal, and it is an error to ask which is less.
	different relation = 3
	// same values are equal, and it is an error to ask which is less.
	same relation = 4
	// incomparable values may or may not be equal.
	incomparable relation = 5
)

func compare(a, b Value) relation {
	switch {
	case !a.Valid() || !b.Valid():
		return incomparable
	case a.isNumeric() && b.isNumeric():
		return compareNumbers(a, b)
	case a.kind != b.kind:
		// A literal that we cannot interpret might denote any value, but
		// surely no resource and no text in a language.
		known := func(v Value) bool { return !v.isLiteral() || v.kind == langKind }
		if (a.kind == otherKind || b.kind == otherKind) && !known(a) && !known(b) {
			return incomparable
		}
		return different
	case a.kind == stringKind, a.kind == langKind && a.tag == b.tag:
		return relation(strings.Compare(a.text, b.text))
	case a.kind == booleanKind:
		return relation(cmp.Compare(a.n, b.n))
	case a.isInstant():
		return compareInstants(a, b)
	case a.kind == durationKind:
		return compareDurations(a, b)
	case a.text == b.text && a.tag == b.tag:
		return same
	case a.kind == otherKind:
		return incomparable
	}
	return different
}

// comparisons holds each operator's outcome for each relation, from less on.
var comparisons = map[string]*[7]truth{
	"=":  {no, yes, no, no, no, yes, unknown},
	"!=": {yes, no, yes, yes, yes, no, unknown},
	"<":  {yes, no, no, no, unknown, unknown, unknown},
	"<=": {yes, yes, no, no, unknown, unknown, unknown},
	">":  {no, no, yes, no, unknown, unknown, unknown},
	">=": {no, yes, yes, no, unknown, unknown, unknown},
}

func sameTerm(a, b Value) Value {
	if !a.Valid() || !b.Valid() {
		return Value{}
	}
	if a.isNumeric() && b.isNumeric() {
		return Boolean(a.lexical() == b.lexical() && a.datatype() == b.datatype())
	}
	return Boolean(a.kind == b.kind && a.text == b.text && a.tag == b.tag)
}

// Order compares two values as ORDER BY does. It agrees with < wherever that
// is defined, and makes a consistent order of the rest: no value, blank nodes,
// IRIs, numbers, booleans, dates, durations, text, and other literals. Equal
// values of different form, such as 1 and 1.0, tie.
func Order(a, b *Value) int {
	switch {
	case a.isNumeric() && b.isNumeric():
		return orderNumbers(a, b)
	case a.isInstant() && b.isInstant() && (a.kind == timeKind) == (b.kind == timeKind):
		return compareOnTimeline(*a, *b)
	case a.isInstant() && b.isInstant():
		if a.kind == timeKind {
			return 1
		}
		return -1
	case a.isText() && b.isText():
		return cmp.Or(strings.Compare(a.text, b.text), strings.Compare(a.tag, b.tag))
	case a.kind != b.kind:
		return cmp.Compare(a.kind, b.kind)
	case a.kind == booleanKind:
		return cmp.Compare(a.n, b.n)
	case a.kind == durationKind:
		return cmp.Or(cmp.Compare(a.n, b.n), a.big.Cmp(b.big))
	}
	return cmp.Or(strings.Compare(a.tag, b.tag), strings.Compare(a.text, b.text))
}

// orderNumbers puts NaN first. It compares exactly, since promotion rounds and
// would make the order inconsistent.
func orderNumbers(a, b *Value) int {
	if a.kind < floatKind && b.kind < floatKind {
		return int(compareNumbers(*a, *b))
	}
	x, y := a.float(), b.float()
	if x != y || a.kind >= floatKind && b.kind >= floatKind {
		return cmp.Compare(x, y)
	}
	if math.IsInf(x, 0) { // the exact one is finite
		return cmp.Compare(a.kind, b.kind) * int(math.Copysign(1, x))
	}
	return toDecimal(*a).Cmp(toDecimal(*b))
}
