// Package units recognises units of measure in English, and converts between them.
package units

import "strings"

// A Unit is a multiple of the base unit of some quantity. The zero Unit is none.
type Unit struct {
	// Quantity is what it measures, such as "length". Each currency is its own.
	Quantity string  `json:",omitempty"`
	Factor   float64 `json:",omitempty"`
}

// Convert returns a number of one unit as a number of another, if both measure
// the same quantity.
func Convert(number float64, from, to Unit) (converted float64, ok bool) {
	if from.Quantity == "" || from.Quantity != to.Quantity {
		return number, false
	}
	return number * from.Factor / to.Factor, true
}

var byName = func() map[string]Unit {
	all := map[string]Unit{}
	for quantity, units := range map[string]map[string]float64{
		"length": {
			"mm millimetre millimeter": 1e-3, "cm centimetre centimeter": 1e-2, "m metre meter": 1, "km kilometre kilometer": 1e3,
			"inch inches": 0.0254, "ft foot feet": 0.3048, "yd yard": 0.9144, "mi mile": 1609.344,
		},
		"area":   {"m2 sqm": 1, "km2 sqkm": 1e6, "ha hectare": 1e4, "acre": 4046.8564224, "sqft": 0.09290304},
		"volume": {"ml millilitre milliliter": 1e-3, "litre liter": 1, "m3": 1e3},
		"mass":   {"mg milligram": 1e-3, "g gram": 1, "kg kilo kilogram": 1e3, "tonne": 1e6, "oz ounce": 28.349523125, "lb pound": 453.59237},
		"time": {
			"ms millisecond": 1e-3, "sec second": 1, "min minute": 60, "h hr hour": 3600, "day": 86400, "week": 604800,
			"month": 2629800, "year": 31557600,
		},
		"speed":   {"kph kmh": 1, "mph": 1.609344, "knot": 1.852},
		"data":    {"byte": 1, "kb kilobyte": 1e3, "mb megabyte": 1e6, "gb gigabyte": 1e9, "tb terabyte": 1e12},
		"power":   {"watt": 1, "kw kilowatt": 1e3, "mw megawatt": 1e6},
		"share":   {"% percent percentage pct": 1},
		"dollars": {"$ dollar usd": 1},
		"euros":   {"€ euro eur": 1},
	} {
		for names, factor := range units {
			for name := range strings.FieldsSeq(names) {
				all[name] = Unit{quantity, factor}
			}
		}
	}
	return all
}()

// Read returns the unit that some folded words begin with, and how many of them
// it takes: none if there is no unit.
func Read(words []string) (u Unit, taken int) {
	if len(words) == 0 {
		return u, 0
	}
	if words[0] == "square" || words[0] == "sq" {
		if side, n := Read(words[1:]); side.Quantity == "length" {
			return Unit{"area", side.Factor * side.Factor}, n + 1
		}
	}
	u, ok := byName[words[0]]
	if !ok && len(words[0]) > 2 {
		u, ok = byName[strings.TrimSuffix(words[0], "s")]
	}
	switch {
	case !ok:
		return u, 0
	case u.Quantity == "length" && len(words) > 1 && (words[1] == "2" || words[1] == "squared"):
		return Unit{"area", u.Factor * u.Factor}, 2
	case u.Quantity == "length" && len(words) > 1 && words[1] == "h":
		return Unit{"speed", u.Factor / 1e3}, 2
	case u.Quantity == "length" && len(words) > 2 && words[1] == "per" && words[2] == "hour":
		return Unit{"speed", u.Factor / 1e3}, 3
	}
	return u, 1
}

// Stated returns the unit that the folded words of a name or a description state,
// as "width mm" and "its length in miles" do. A rate, as in "price per kg", has none.
func Stated(words []string, isName bool) (stated Unit) {
	for i := 0; i < len(words); i++ {
		u, taken := Read(words[i:])
		switch after := i > 0 && words[i-1] == "in"; {
		case words[i] == "per":
			return Unit{}
		case taken > 0 && (after || isName && i+taken == len(words)):
			stated, i = u, i+taken-1
		}
	}
	return stated
}

// Scale returns the number that a word such as "million" stands for, or 0.
func Scale(word string) float64 {
	return scales[strings.TrimSuffix(word, "s")]
}

var scales = map[string]float64{"hundred": 1e2, "thousand": 1e3, "million": 1e6, "billion": 1e9, "trillion": 1e12}
