package algebra

import "slices"

// A Var is a variable of a query, numbered from 1.
type Var int32

// A Set is a sorted list of distinct variables. It is never changed in place.
type Set []Var

// SetOf returns the set of the variables, leaving out the zero Var.
func SetOf(vars ...Var) Set {
	s := slices.DeleteFunc(slices.Clone(vars), func(v Var) bool { return v == 0 })
	slices.Sort(s)
	return slices.Compact(s)
}

// Index returns v's place in the set, or -1.
func (s Set) Index(v Var) int {
	if i, found := slices.BinarySearch(s, v); found {
		return i
	}
	return -1
}

// Has reports whether v is in the set.
func (s Set) Has(v Var) bool { return s.Index(v) >= 0 }

// Contains reports whether all of t is in s.
func (s Set) Contains(t Set) bool {
	return !slices.ContainsFunc(t, func(v Var) bool { return !s.Has(v) })
}

// Meets reports whether s and t share a variable.
func (s Set) Meets(t Set) bool { return slices.ContainsFunc(t, s.Has) }

// With returns s and the variables.
func (s Set) With(vars ...Var) Set { return s.Union(SetOf(vars...)) }

// Union returns the variables that are in s or t.
func (s Set) Union(t Set) Set {
	if len(s) < len(t) {
		s, t = t, s
	}
	if s.Contains(t) {
		return s
	}
	union := make(Set, 0, len(s)+len(t))
	for len(s) > 0 && len(t) > 0 {
		least := min(s[0], t[0])
		union = append(union, least)
		if s[0] == least {
			s = s[1:]
		}
		if t[0] == least {
			t = t[1:]
		}
	}
	return append(append(union, s...), t...)
}

// Intersect returns the variables that are in both s and t.
func (s Set) Intersect(t Set) Set {
	if len(s) > len(t) {
		s, t = t, s
	}
	return s.keep(t.Has)
}

// Minus returns the variables of s that are not in t.
func (s Set) Minus(t Set) Set { return s.keep(func(v Var) bool { return !t.Has(v) }) }

func (s Set) keep(wanted func(Var) bool) Set {
	drop := func(v Var) bool { return !wanted(v) }
	if !slices.ContainsFunc(s, drop) {
		return s
	}
	return slices.DeleteFunc(slices.Clone(s), drop)
}
