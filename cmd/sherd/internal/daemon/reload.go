package daemon

import (
	"context"
	"errors"
	"os"
	"reflect"
	"time"

	"github.com/sherd/sherd/config"
)

// retryAfter is the pause after a reload for a changed file has failed as a whole.
const retryAfter = 30 * time.Second

// reloadWhenAsked runs one reload at a time. Signals that come during one make
// one more.
func (d *daemon) reloadWhenAsked(ctx context.Context, hangups <-chan os.Signal) {
	for pause := time.Duration(0); ; {
		signalled := d.wait(ctx, hangups, pause)
		if ctx.Err() != nil {
			return
		}
		started := time.Now()
		err := d.reload(ctx, signalled)
		outcome := "failed"
		switch pause = 0; {
		case ctx.Err() != nil:
			return
		case err != nil:
			d.log.Error("the reload failed, and all stays as it was", "error", err)
			if !signalled {
				pause = retryAfter
			}
		case len(d.catalog.Faults()) > 0:
			d.log.Warn("reloaded; a source that failed keeps its old data, if it has any", "failed", len(d.catalog.Faults()), "unavailable", unavailable(d.catalog))
		default:
			outcome = "ok"
			d.log.Info("reloaded", "datasets", len(d.catalog.Datasets()), "unavailable", unavailable(d.catalog), "took", time.Since(started).Round(time.Millisecond))
		}
		d.reloads.WithLabelValues(outcome).Inc()
	}
}

// wait returns true on a signal, and false once a data file has changed or ctx ends.
func (d *daemon) wait(ctx context.Context, hangups <-chan os.Signal, pause time.Duration) (signalled bool) {
	watching, stop := context.WithCancel(ctx)
	defer stop()
	changed := make(chan struct{})
	if cat, interval := d.catalog, d.Settings.Watch; interval > 0 {
		go func() {
			if cat.WaitForChange(watching, max(interval, pause)) == nil {
				close(changed)
			}
		}()
	}
	select {
	case <-hangups:
		return true
	case <-changed:
	case <-ctx.Done():
	}
	return false
}

// reload reads the settings again only on a signal: when a data file changes,
// someone may be halfway through editing them.
func (d *daemon) reload(ctx context.Context, signalled bool) (err error) {
	settings := d.Settings
	if signalled {
		// A rotated log must be let go of, whatever becomes of the rest.
		if file, err := openAccessFile(settings.AccessLog); err == nil {
			d.access.switchTo(file)
		}
		if settings, err = d.Reread(); err != nil {
			return err
		}
		if settings.Datasets == nil && d.Settings.Datasets != nil {
			return errors.New(`the configuration has lost its datasets; to serve none, write "datasets: {}"`)
		}
		d.keepFixed(settings)
	}
	p, err := d.prepare(settings)
	if err != nil {
		return err
	}
	return d.load(ctx, p)
}

// keepFixed undoes the changes that only a restart can make, and says so.
func (d *daemon) keepFixed(settings *config.Config) {
	old := d.Settings
	keep := func(key string, same bool) bool {
		if !same {
			d.log.Warn("a setting changes only with a restart", "key", key)
		}
		return !same
	}
	keep("host", settings.Host == old.Host)
	keep("port", settings.Port == old.Port)
	keep("clocq-port", reflect.DeepEqual(settings.CLOCQPort, old.CLOCQPort))
	keep("log-format", settings.LogFormat == old.LogFormat)
	settings.Host, settings.Port, settings.CLOCQPort, settings.LogFormat = old.Host, old.Port, old.CLOCQPort, old.LogFormat
	if keep("whether TLS is on", (settings.TLSCert == "") == (old.TLSCert == "")) {
		settings.TLSCert, settings.TLSKey, settings.TLSChain = old.TLSCert, old.TLSKey, old.TLSChain
	}
}
