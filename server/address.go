package server

import (
	"cmp"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"path"
	"strings"

	"github.com/sherd/sherd/internal/urlescape"
)

// A base is the parsed [Options.BaseURL].
type base struct {
	origin string // such as "https://example.org"; empty to follow each request
	path   string // unescaped, with no slash at the end
	link   string // path, escaped
}

func parseBase(baseURL string) (base, error) {
	if baseURL == "" {
		return base{}, nil
	}
	u, err := url.Parse(baseURL)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || !isHost(u.Host) || u.User != nil || strings.ContainsAny(baseURL, "?#") {
		return base{}, fmt.Errorf("base URL %q is not of the form https://HOST[:PORT][/PATH]", baseURL)
	}
	b := base{path: strings.TrimRight(u.Path, "/")}
	if strings.ContainsAny(b.path, `:*\`) || b.path != "" && path.Clean(b.path) != b.path {
		return base{}, fmt.Errorf(`the path of base URL %q may not hold ":", "*", "\", "//" or dot segments`, baseURL)
	}
	// Clients normalise a URL in these two ways before they look for it in a reply.
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[u.Scheme]
	b.origin = u.Scheme + "://" + strings.ToLower(strings.TrimSuffix(u.Host, defaultPort))
	b.link = urlescape.Path(b.path)
	return b, nil
}

// originOf returns the scheme and host for the links in the reply to r.
func (b base) originOf(r *http.Request) (string, error) {
	if b.origin != "" {
		return b.origin, nil
	}
	host := r.Host
	if host == "" { // HTTP/1.0 allows that
		if local, ok := r.Context().Value(http.LocalAddrContextKey).(net.Addr); ok {
			host = local.String()
		}
	}
	switch {
	case !isHost(host):
		return "", problemf(http.StatusBadRequest, "The Host header %.80q is not a host name or address with an optional port.", host)
	case r.TLS != nil:
		return "https://" + host, nil
	default:
		return "http://" + host, nil
	}
}

// isHost reports whether host is safe in an IRI and in a URI template.
func isHost(host string) bool {
	if colon := strings.LastIndexByte(host, ':'); colon > strings.LastIndexByte(host, ']') {
		if strings.Trim(host[colon+1:], "0123456789") != "" {
			return false
		}
		host = host[:colon]
	}
	if literal, ok := strings.CutPrefix(host, "["); ok {
		literal, closed := strings.CutSuffix(literal, "]")
		address, err := netip.ParseAddr(literal)
		return closed && err == nil && address.Is6() && address.Zone() == ""
	}
	return host != "" && urlescape.Component(host) == host
}

// requestURL returns the URL of r as the client spelled it, but for any
// characters that an IRI cannot hold.
func requestURL(origin string, r *http.Request) string {
	target := origin + urlescape.Repair(cmp.Or(r.URL.RawPath, r.URL.EscapedPath()))
	if r.URL.RawQuery == "" && !r.URL.ForceQuery {
		return target
	}
	return target + "?" + urlescape.Repair(r.URL.RawQuery)
}
