package server

import (
	"cmp"
	"maps"
	"strconv"

	"github.com/labstack/echo/v4"

	"github.com/sherd/sherd/internal/searchview"
	"github.com/sherd/sherd/server/internal/web"
)

// shownAnswers is how many answers the page of a search starts with.
const shownAnswers = 10

func (s *site) showSearch(c echo.Context, d *dataset) error {
	frame := s.frame(c, d, "search")
	query := frame.SearchQuery()
	if query == "" {
		return show(c, web.Answer{Frame: frame}.Render)
	}
	parameters := maps.Clone(frame.Query)
	parameters.Set("query", query)
	result, err := s.search(c, d, parameters)
	page := web.Answer{Frame: frame, Answer: result}
	asked, _ := strconv.Atoi(parameters.Get("k"))
	if k := cmp.Or(asked, shownAnswers); err == nil && len(result.Answers) == k && k < searchview.MostK {
		page.Next = page.With("k", strconv.Itoa(min(5*k, searchview.MostK)))
	}
	return showAnswer(c, page, err)
}
