package page

import (
	"fmt"
	"regexp"
)

// Search is a service that finds places by name, with Nominatim's API. The page asks it directly.
type Search struct {
	URL         string `json:"url"`
	Attribution string `json:"attribution"`
}

// Nominatim is the default service.
var Nominatim = Search{"https://nominatim.openstreetmap.org/search", OpenStreetMap.Attribution}

var searchURL = regexp.MustCompile(`^` + plainOrigin + `/[^\s#{}]*$`)

// Origin gives the origin that searches go to, and "" for nil.
func (s *Search) Origin() (string, error) {
	if s == nil {
		return "", nil
	}
	match := searchURL.FindStringSubmatch(s.URL)
	if match == nil {
		return "", fmt.Errorf("the search URL must be a service's whole address, with no template, such as %s", Nominatim.URL)
	}
	return match[1], nil
}

// AllowSearch lets the page ask a service, which may be nil. Call it before serving.
func (p *Page) AllowSearch(search *Search) (err error) {
	p.searchOrigin, err = search.Origin()
	return err
}
