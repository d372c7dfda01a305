// Package cache keeps files that are derived from the user's files, such as
// indexes, in the user's cache folder under a key made from their content.
// Anything in the folder may be deleted at any time, and is then built again.
package cache

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/sherd/sherd/internal/atomicfile"
)

// Folder returns the cache folder, which it creates: $SHERD_CACHE, or "sherd"
// in the user's cache folder.
func Folder() (string, error) {
	folder := os.Getenv("SHERD_CACHE")
	if folder == "" {
		user, err := os.UserCacheDir()
		if err != nil {
			return "", err
		}
		folder = filepath.Join(user, "sherd")
	}
	// The files hold the user's data, which may be private.
	return folder, os.MkdirAll(folder, 0o700)
}

// Key returns a key for the list of everything that a derived file depends on.
func Key(parts ...string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	return hex.EncodeToString(sum[:16])
}

// Remember keeps a short note under key, if the key is not empty and the cache
// can be written to.
func Remember(key, note string) {
	if folder, err := Folder(); key != "" && err == nil {
		_ = atomicfile.Write(filepath.Join(folder, key+".note"), func(w io.Writer) error {
			_, err := io.WriteString(w, note)
			return err
		})
	}
}

// Recall returns the note that is kept under key, or "".
func Recall(key string) string {
	folder, err := Folder()
	if key == "" || err != nil {
		return ""
	}
	note, _ := os.ReadFile(filepath.Join(folder, key+".note"))
	return string(note)
}

// A Build writes a derived file to w. It may put temporary files in folder.
type Build func(w io.Writer, folder string) error

// Load opens the file that is kept under key, and builds it first if it is
// absent or does not open. With an empty key, or with no cache folder that can
// be written to, the file is built in the temporary folder for this one use.
func Load[T any](key string, open func(path string) (T, error), build Build) (T, error) {
	folder, err := Folder()
	if key == "" || err != nil {
		return loadOnce(open, build)
	}
	path := filepath.Join(folder, key+".sherd")
	opened, err := open(path)
	if err == nil {
		return opened, nil
	}
	started := false
	err = atomicfile.Write(path, func(w io.Writer) error {
		started = true
		return build(w, folder)
	})
	switch {
	case err == nil:
		return open(path)
	case !started:
		return loadOnce(open, build)
	default:
		return opened, err
	}
}

func loadOnce[T any](open func(path string) (T, error), build Build) (opened T, err error) {
	file, err := os.CreateTemp("", "sherd-*.sherd")
	if err != nil {
		return opened, fmt.Errorf("no folder to build an index in; set SHERD_CACHE to one: %w", err)
	}
	// An open file outlives its name, where the system allows that.
	defer os.Remove(file.Name())
	if err := errors.Join(build(file, os.TempDir()), file.Close()); err != nil {
		return opened, err
	}
	return open(file.Name())
}
