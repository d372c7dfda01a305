package question

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sherd/sherd/qa/internal/units"
)

// An Amount is a number in a question.
type Amount struct {
	// Mask has its words, with a "million" after it. UnitMask has those of its Unit.
	Mask, UnitMask Mask
	Number         float64
	Unit           units.Unit
	// Scaled is set if it is given in thousands or more, and Spelled if it is a word.
	Scaled, Spelled bool
}

// IsYear reports whether the amount may be a year.
func (a Amount) IsYear() bool {
	return a.Number >= 1000 && a.Number < 3000 && a.Number == math.Trunc(a.Number) && !a.Scaled && a.Unit == (units.Unit{})
}

// A Date is a part of the calendar that is more than a bare year.
type Date struct {
	Mask Mask
	// Text is how a date in ISO form begins if it is in that part, such as "2002-06",
	// or "199" for a decade. For a month of any year it is "-06".
	Text string
}

var numberWords = func() map[string]float64 {
	all := map[string]float64{"once": 1, "single": 1, "twice": 2, "dozen": 12}
	for n, word := range strings.Fields(`zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen fifteen
		sixteen seventeen eighteen nineteen twenty`) {
		all[word] = float64(n)
	}
	for n, word := range strings.Fields("thirty forty fifty sixty seventy eighty ninety hundred") {
		all[word] = float64(10 * (n + 3))
	}
	return all
}()

func (q *Question) findAmounts() {
	for i := 0; i < len(q.Words); i++ {
		if a, ok := q.amountAt(i); ok {
			q.Amounts, i = append(q.Amounts, a), a.Mask.Last()
		}
	}
}

func (q *Question) amountAt(i int) (a Amount, ok bool) {
	const largest = 1e18
	w := q.Words[i]
	digits := strings.TrimRight(w.Text, "abcdefghijklmnopqrstuvwxyz")
	a.Mask = Bit(i)
	if a.Number, a.Spelled = numberWords[w.Text]; !a.Spelled {
		n, err := strconv.ParseFloat(strings.ReplaceAll(digits, ",", ""), 64)
		if err != nil || w.Text[0] > '9' || n > largest || strings.ContainsAny(digits, "ex_") {
			return a, false
		}
		a.Number = n
	}
	var following []string
	for _, next := range q.Words[i+1 : min(i+5, len(q.Words))] {
		following = append(following, next.Text)
	}
	before, after := q.Text[:w.Start], strings.TrimLeft(q.Text[w.End:], " ")
	if suffix := w.Text[len(digits):]; suffix == "k" {
		a.Number, a.Scaled = a.Number*1e3, true
	} else if suffix != "" && !a.Spelled {
		a.Unit, _ = units.Read([]string{suffix})
		a.UnitMask = a.Mask
		return a, a.Unit != units.Unit{}
	}
	if len(following) > 0 && units.Scale(following[0]) != 0 {
		a.Number, a.Scaled, a.Mask, following = a.Number*units.Scale(following[0]), true, a.Mask|Bit(i+1), following[1:]
	}
	if strings.HasSuffix(before, " -") {
		a.Number = -a.Number
	}
	unit, taken := units.Read(following)
	a.Unit, a.UnitMask = unit, Range(a.Mask.Last()+1, a.Mask.Last()+1+taken)
	for _, sign := range []string{"$", "€", "%"} {
		if strings.HasSuffix(before, sign) || strings.HasPrefix(after, sign) {
			a.Unit, _ = units.Read([]string{sign})
			a.UnitMask = a.Mask
		}
	}
	return a, true
}

const month = `(?P<m>jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)`

// datePatterns has the ways to write a date, the more exact first.
var datePatterns = func() (patterns []*regexp.Regexp) {
	for _, pattern := range []string{
		`(?P<y>\d{4})[-/](?P<m>\d\d?)[-/](?P<d>\d\d?)(?:[ T](?P<t>\d\d:\d\d(?::\d\d)?))?`,
		`(?P<m>\d\d?)/(?P<d>\d\d?)/(?P<y>\d{4})`,
		`(?P<d>\d\d?)[/.](?P<m>\d\d?)[/.](?P<y>\d{4})`,
		month + `\.? (?P<d>\d\d?)(?:st|nd|rd|th)?,? (?P<y>\d{4})`,
		`(?P<d>\d\d?)(?:st|nd|rd|th)?(?: of)?[ -]` + month + `,?[ -](?P<y>\d{4})`,
		month + `,?(?: of)? (?P<y>\d{4})`,
		`(?P<y>\d{4})-(?P<m>\d\d)`,
		`(?P<y>\d{3})0'?s`,
		month,
	} {
		patterns = append(patterns, regexp.MustCompile(`(?i)\b`+pattern+`\b`))
	}
	return patterns
}()

func (q *Question) findDates() {
	const monthNames = "janfebmaraprmayjunjulaugsepoctnovdec"
	var taken Mask
	for _, pattern := range datePatterns {
		for _, at := range pattern.FindAllStringSubmatchIndex(q.Text, -1) {
			part := func(name string) string { return string(pattern.ExpandString(nil, "$"+name, q.Text, at)) }
			text, mask := part("y"), q.within(at[0], at[1])
			m, _ := strconv.Atoi(part("m"))
			d, _ := strconv.Atoi(part("d"))
			if name := strings.ToLower(part("m")); len(name) >= 3 {
				m = strings.Index(monthNames, name[:3])/3 + 1
			}
			if mask == 0 || mask&taken != 0 || m > 12 || d > 31 || text == "" && mask&q.Capitals == 0 && q.textAt(mask.First()-1) != "in" {
				continue
			}
			for _, n := range slices.DeleteFunc([]int{m, d}, func(n int) bool { return n == 0 }) {
				text += fmt.Sprintf("-%02d", n)
			}
			if clock := part("t"); clock != "" {
				text += "T" + clock
			}
			q.Dates, taken = append(q.Dates, Date{mask, text}), taken|mask
		}
	}
}

// A Quotation is text that a question has in quotation marks.
type Quotation struct {
	Mask Mask
	Text string
}

// An apostrophe opens a quotation only before a word, and closes one only after it.
var quotation = regexp.MustCompile(`["“”]([^"“”]+)["“”]|(?:^|[\s(=])['‘’` + "`" + `]+(.+?)['‘’]+(?:$|[\s).,;?!])`)

func (q *Question) findQuotations() {
	for _, at := range quotation.FindAllStringSubmatchIndex(q.Text, -1) {
		start, end := max(at[2], at[4]), max(at[3], at[5])
		if mask := q.within(start, end); mask != 0 {
			q.Quotations = append(q.Quotations, Quotation{mask, strings.TrimSpace(q.Text[start:end])})
		}
	}
}
