package units_test

import (
	"math"
	"strings"
	"testing"

	"github.com/sherd/sherd/qa/internal/units"
)

func TestNumbersTakeTheUnitThatANameStates(t *testing.T) {
	for _, c := range []struct {
		asked, name string
		want        float64 // for 2 of the unit asked, or 0 if it cannot be converted
	}{
		{"miles", "length in km", 3.218688},
		{"cm", "width mm", 20},
		{"hours", "duration minutes", 120},
		{"square miles", "area km 2", 5.179976},
		{"miles per hour", "top speed km h", 3.218688},
		{"kg", "width mm", 0},
		{"kg", "weight", 0},
		{"kg", "price per kg", 0},
		{"minutes", "min salary", 0},
		{"dollars", "price in euros", 0},
	} {
		from, taken := units.Read(strings.Fields(c.asked))
		got, ok := units.Convert(2, from, units.Stated(strings.Fields(c.name), true))
		if taken != len(strings.Fields(c.asked)) || ok != (c.want != 0) || ok && math.Abs(got-c.want) > 1e-5 {
			t.Errorf("2 %s as %q: got %g, %t", c.asked, c.name, got, ok)
		}
	}
}
