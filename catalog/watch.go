package catalog

import (
	"context"
	"maps"
	"os"
	"time"
)

// A stamp tells one state of a file from another. That of an absent file, or of
// a URL, is zero.
type stamp struct {
	info     os.FileInfo
	isStream bool
}

func stampOf(address string) stamp {
	if isURL(address) {
		return stamp{}
	}
	info, err := os.Stat(address)
	if address == "-" || err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return stamp{isStream: true}
	} else if err != nil {
		return stamp{}
	}
	os.SameFile(info, info) // Windows reads a file's identity on first use, which must be now
	return stamp{info: info}
}

func (s stamp) size() int64 {
	if s.info == nil {
		return 0
	}
	return s.info.Size()
}

func (s stamp) equal(t stamp) bool {
	if s.info == nil || t.info == nil {
		return s.info == t.info
	}
	return os.SameFile(s.info, t.info) && s.size() == t.size() && s.info.ModTime().Equal(t.info.ModTime()) && s.info.Mode() == t.info.Mode()
}

// WaitForChange returns nil once a file of the catalog has been replaced, changed
// or created, and has then stayed the same for an interval, so that a copy has
// time to finish. It returns the error of ctx if that ends first.
//
// It looks at the files, and does not ask the system for events: those miss a
// swapped symbolic link, and all that happens on a network file system.
func (c *Catalog) WaitForChange(ctx context.Context, interval time.Duration) error {
	var before map[*part]stamp
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(interval):
		}
		changed := map[*part]stamp{}
		for _, p := range c.parts {
			if now := stampOf(p.address); now.info != nil && !p.stamp.isStream && !now.equal(p.stamp) {
				changed[p] = now
			}
		}
		if len(changed) > 0 && maps.EqualFunc(changed, before, stamp.equal) {
			return nil
		}
		before = changed
	}
}
