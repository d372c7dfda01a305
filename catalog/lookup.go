package catalog

import "strings"

// AtURL returns the dataset, or the member of a union, that stands for the
// server at a URL, or nil. A SERVICE clause that names it then gets its
// settings and credentials. The dataset's own parameters may be left out.
func AtURL(datasets []*Dataset, address string) *Dataset {
	for _, d := range datasets {
		if bare, _, _ := strings.Cut(d.URL, "?"); d.URL != "" && (address == d.URL || address == bare) {
			return d
		} else if member := AtURL(d.Members, address); member != nil {
			return member
		}
	}
	return nil
}
