package expr

import "strings"

// An Accumulator computes one aggregate for each of many groups, which are
// numbered from 0. COUNT needs no values, and is left to the caller.
type Accumulator interface {
	// Add adds a valid value to a group, and returns by about how many bytes
	// the accumulator has grown.
	Add(group int, v Value) int
	// Spoil notes that the aggregate's expression was an error in a group.
	Spoil(group int)
	// Result returns a group's aggregate.
	Result(group int) Value
}

// NewAccumulator returns the accumulator of the aggregate with that keyword.
func NewAccumulator(function, separator string) Accumulator {
	switch function {
	case "SUM", "AVG":
		return &sums{average: function == "AVG"}
	case "GROUP_CONCAT":
		return &concatenations{separator: separator}
	case "MIN":
		return &choices{prefer: -1}
	case "MAX":
		return &choices{prefer: 1}
	default:
		return &choices{}
	}
}

// states holds a state for each group.
type states[T any] []T

// stateSize is about the size of any state, with the slack of a growing slice.
const stateSize = 128

func (s *states[T]) of(group int) (state *T, grown int) {
	if missing := group + 1 - len(*s); missing > 0 {
		*s, grown = append(*s, make([]T, missing)...), missing*stateSize
	}
	return &(*s)[group], grown
}

type sum struct {
	total   Value
	count   int64
	spoiled bool
}

type sums struct {
	states[sum]
	average bool
}

func (a *sums) Add(group int, v Value) int {
	s, grown := a.of(group)
	if s.count++; s.count == 1 {
		s.total = Integer(0)
	}
	if s.spoiled = s.spoiled || !v.isNumeric() || !s.total.Valid(); !s.spoiled {
		s.total = arithmetic('+', s.total, v)
	}
	return grown
}

func (a *sums) Spoil(group int) {
	s, _ := a.of(group)
	s.spoiled = true
}

func (a *sums) Result(group int) Value {
	switch s, _ := a.of(group); {
	case s.spoiled:
		return Value{}
	case s.count == 0:
		return Integer(0)
	case a.average:
		return calculate('/', s.total, Integer(s.count))
	default:
		return s.total
	}
}

// choices keeps the least, the greatest or the first value of each group.
type choices struct {
	states[Value]
	prefer int
}

func (a *choices) Add(group int, v Value) int {
	chosen, grown := a.of(group)
	if !chosen.Valid() || a.prefer != 0 && Order(&v, chosen)*a.prefer > 0 {
		grown += len(v.text) - len(chosen.text)
		*chosen = v
	}
	return grown
}

func (a *choices) Spoil(int) {}

func (a *choices) Result(group int) Value {
	chosen, _ := a.of(group)
	return *chosen
}

type concatenation struct {
	parts   []string
	spoiled bool
}

type concatenations struct {
	states[concatenation]
	separator string
}

func (a *concatenations) Add(group int, v Value) int {
	s, grown := a.of(group)
	text := str(v)
	s.parts, s.spoiled = append(s.parts, text.text), s.spoiled || !text.Valid()
	return grown + 32 + 2*(len(text.text)+len(a.separator))
}

func (a *concatenations) Spoil(group int) {
	s, _ := a.of(group)
	s.spoiled = true
}

func (a *concatenations) Result(group int) Value {
	s, _ := a.of(group)
	if s.spoiled {
		return Value{}
	}
	return simple(strings.Join(s.parts, a.separator))
}
