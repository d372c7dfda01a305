package expr

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cockroachdb/apd/v3"

	"github.com/sherd/sherd/internal/vocab"
)

// An instant is a dateTime, or the first moment of a date, a month or a year;
// a time is taken on one fixed day. Years are those of XML Schema 1.1 and of
// Wikidata's RDF: 0000 is 1 BCE.

const (
	noZone = math.MinInt16
	// maxZone is the greatest offset of a time zone, in seconds.
	maxZone = 14 * 3600
	// maxYearDigits keeps seconds within an int64, and the universe within reach.
	maxYearDigits = 11
)

// A fieldReader reads the fields of a lexical form, and notes any fault.
type fieldReader struct {
	rest string
	bad  bool
}

func (r *fieldReader) accept(prefix string) (found bool) {
	r.rest, found = strings.CutPrefix(r.rest, prefix)
	return found
}

func (r *fieldReader) digits() string {
	n := 0
	for n < len(r.rest) && '0' <= r.rest[n] && r.rest[n] <= '9' {
		n++
	}
	digits := r.rest[:n]
	r.rest = r.rest[n:]
	return digits
}

// field reads a separator and two digits that lie within the bounds.
func (r *fieldReader) field(separator string, least, most int) int {
	separated := r.accept(separator)
	digits := r.digits()
	n, _ := strconv.Atoi(digits)
	r.bad = r.bad || !separated || len(digits) != 2 || n < least || n > most
	return n
}

func (r *fieldReader) year() int {
	negative := r.accept("-")
	digits := r.digits()
	r.bad = r.bad || len(digits) < 4 || len(digits) > maxYearDigits || len(digits) > 4 && digits[0] == '0'
	year, _ := strconv.Atoi(digits)
	if negative {
		return -year
	}
	return year
}

// clock reads a time of day. Digits beyond nanoseconds are dropped.
func (r *fieldReader) clock(separator string) (seconds, nanos int) {
	seconds = r.field(separator, 0, 24)*3600 + r.field(":", 0, 59)*60 + r.field(":", 0, 59)
	if r.accept(".") {
		digits := r.digits()
		nanos, _ = strconv.Atoi((digits + "000000000")[:9])
		r.bad = r.bad || digits == ""
	}
	r.bad = r.bad || seconds > 24*3600 || seconds == 24*3600 && nanos > 0
	return seconds, nanos
}

func (r *fieldReader) zone() int16 {
	if r.accept("Z") {
		return 0
	} else if r.rest == "" {
		return noZone
	}
	sign := r.rest[:1]
	minutes := r.field(sign, 0, 14)*60 + r.field(":", 0, 59)
	r.bad = r.bad || minutes*60 > maxZone || sign != "+" && sign != "-"
	if sign == "-" {
		return int16(-minutes)
	}
	return int16(minutes)
}

func parseInstant(s string, k kind) Value {
	r := fieldReader{rest: s}
	year, month, day, seconds, nanos := 1972, 1, 1, 0, 0
	if k == timeKind {
		seconds, nanos = r.clock("")
		seconds %= 24 * 3600
	} else if year = r.year(); k != yearKind {
		if month = r.field("-", 1, 12); k != yearMonthKind {
			day = r.field("-", 1, 31)
		}
	}
	if k == dateTimeKind {
		seconds, nanos = r.clock("T")
	}
	v := Value{kind: k, zone: r.zone(), nanos: int32(nanos)}
	midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if r.bad || r.rest != "" || midnight.Day() != day {
		return Value{}
	}
	v.n = midnight.Unix() + int64(seconds) - v.offset()
	return v
}

// offset returns the seconds by which an instant's clock is ahead of UTC.
func (v Value) offset() int64 {
	if v.zone == noZone {
		return 0
	}
	return int64(v.zone) * 60
}

// clock returns the instant's fields as its own time zone has them.
func (v Value) clock() time.Time { return time.Unix(v.n+v.offset(), int64(v.nanos)).UTC() }

var instantDatatypes = [...]string{
	dateTimeKind: vocab.XSDDateTime, dateKind: vocab.XSDDate, timeKind: vocab.XSD + "time",
	yearKind: vocab.XSD + "gYear", yearMonthKind: vocab.XSD + "gYearMonth",
}

// instant returns those fields of clock that a kind has, in a zone.
func instant(clock time.Time, zone int16, k kind) Value {
	text := fmt.Sprintf("%04d", clock.Year())
	if clock.Year() < 0 {
		text = fmt.Sprintf("%05d", clock.Year())
	}
	switch k {
	case dateTimeKind:
		text += clock.Format("-01-02T15:04:05.999999999")
	case dateKind:
		text += clock.Format("-01-02")
	case yearMonthKind:
		text += clock.Format("-01")
	case timeKind:
		text = clock.Format("15:04:05.999999999")
	}
	text += zoneText(zone)
	v := parseInstant(text, k)
	v.text, v.tag = text, instantDatatypes[k]
	return v
}

func zoneText(zone int16) string {
	switch {
	case zone == noZone:
		return ""
	case zone == 0:
		return "Z"
	case zone < 0:
		return fmt.Sprintf("-%02d:%02d", -zone/60, -zone%60)
	default:
		return fmt.Sprintf("+%02d:%02d", zone/60, zone%60)
	}
}

// compareInstants follows XML Schema: an instant with no zone may lie in any,
// so it cannot be compared with a zoned one within fourteen hours of it.
func compareInstants(a, b Value) relation {
	if gap := a.n - b.n; (a.zone == noZone) != (b.zone == noZone) && -maxZone <= gap && gap <= maxZone {
		return incomparable
	}
	return relation(compareOnTimeline(a, b))
}

func compareOnTimeline(a, b Value) int {
	return cmp.Or(cmp.Compare(a.n, b.n), cmp.Compare(a.nanos, b.nanos))
}

// accessor returns the function that reads one field, from the kinds that have it.
func accessor(field func(time.Time) int, kinds ...kind) func(Value) Value {
	return func(v Value) Value {
		if !slices.Contains(kinds, v.kind) {
			return Value{}
		}
		return Integer(int64(field(v.clock())))
	}
}

func secondsOf(v Value) Value {
	if v.kind != dateTimeKind && v.kind != timeKind {
		return Value{}
	}
	seconds := apd.New(int64(v.clock().Second())*1e9+int64(v.nanos), -9)
	return Value{kind: decimalKind, big: seconds, text: plain(seconds)}
}

func timezoneOf(v Value) Value {
	if !v.isInstant() || v.zone == noZone {
		return Value{}
	}
	return duration(0, apd.New(v.offset(), 0), dayTimeDuration)
}

func tzOf(v Value) Value {
	if !v.isInstant() {
		return Value{}
	}
	return simple(zoneText(v.zone))
}
