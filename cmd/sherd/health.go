package main

import (
	"cmp"
	"crypto/tls"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/sherd/sherd/config"
)

func init() { commands = append(commands, newHealthCommand) }

const healthTimeout = 5 * time.Second

func newHealthCommand() *cobra.Command {
	var ready bool
	command := &cobra.Command{
		Use:   "health [URL]",
		Short: "Check that a server is up",
		Long: `Ask the server at URL for /healthz, and fail unless it answers 200 within five
seconds. This is the health check for a container that has no shell or curl.

With no URL, ask the server on this machine's loopback, at the port of
$SHERD_PORT, or else of the configuration that $SHERD_CONFIG names, or else 3000.`,
		Example: `  sherd health
  sherd health --ready http://127.0.0.1:8080/`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			// A proxy from the environment, or the target of a redirect, would answer for another server.
			transport := &http.Transport{}
			client := &http.Client{
				Transport: transport, Timeout: healthTimeout,
				CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
			}
			var root *url.URL
			var err error
			if len(args) == 0 {
				// The certificate is for the server's public name, and nothing secret is sent.
				transport.TLSClientConfig = &tls.Config{InsecureSkipVerify: true}
				if root, err = localServer(); err != nil {
					return err
				}
			} else if root, err = url.Parse(args[0]); err != nil || root.Host == "" || root.Scheme != "http" && root.Scheme != "https" {
				return usageErrorf("%q is not a server's URL, such as http://127.0.0.1:3000/", args[0])
			}

			target := healthRoute(root, ready)
			request, err := http.NewRequestWithContext(cmd.Context(), http.MethodGet, target.String(), nil)
			if err != nil {
				return err
			}
			response, err := client.Do(request)
			if err != nil {
				return err
			}
			defer response.Body.Close()
			if response.StatusCode != http.StatusOK {
				return fmt.Errorf("%s answers %s", target.Redacted(), response.Status)
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), "ok")
			return err
		},
	}
	command.Flags().BoolVar(&ready, "ready", false, "ask for /readyz, which answers 200 only once the datasets are open")
	return command
}

// healthRoute returns the route under a server's URL, which may name one already.
func healthRoute(root *url.URL, ready bool) *url.URL {
	route := *root
	route.Path = strings.TrimSuffix(route.Path, "/healthz")
	switch {
	case strings.HasSuffix(route.Path, "/readyz"):
		return &route
	case ready:
		return route.JoinPath("/readyz")
	default:
		return route.JoinPath("/healthz")
	}
}

// localServer returns where "sherd serve", with this environment, is reached on loopback.
func localServer() (*url.URL, error) {
	settings := config.Default()
	if path := os.Getenv("SHERD_CONFIG"); path != "" {
		var err error
		if settings, err = config.Load(path); err != nil {
			return nil, err
		}
	}
	port := cmp.Or(os.Getenv("SHERD_PORT"), strconv.Itoa(int(settings.Port)))
	if number, err := strconv.ParseUint(port, 10, 16); err != nil || number == 0 {
		return nil, usageErrorf("the port is %q; set SHERD_PORT to the one that the server listens on, or give its URL", port)
	}
	host := "127.0.0.1"
	if address, err := netip.ParseAddr(strings.Trim(cmp.Or(os.Getenv("SHERD_HOST"), settings.Host), "[]")); err == nil && address.IsLoopback() {
		host = address.String()
	}
	root := &url.URL{Scheme: "http", Host: net.JoinHostPort(host, port)}
	if cmp.Or(os.Getenv("SHERD_TLS_CERT"), settings.TLSCert) != "" {
		root.Scheme = "https"
	}
	return root, nil
}
