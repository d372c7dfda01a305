package main

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
)

// A size is a flag that holds a number of bytes. K, M, G and T are powers of
// 1024 however they are spelled, as is usual for memory.
type size int64

var sizePattern = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$`)

func (s *size) Set(text string) error {
	parts := sizePattern.FindStringSubmatch(strings.ToLower(text))
	if parts == nil {
		return errors.New("write a size such as 512M or 2G")
	}
	bytes, _ := strconv.ParseFloat(parts[1], 64)
	if parts[2] != "" {
		bytes *= float64(int64(1) << (10 * (1 + strings.Index("kmgt", parts[2]))))
	}
	if bytes >= 1<<62 {
		return errors.New("the size is too large")
	}
	*s = size(bytes)
	return nil
}

func (s *size) String() string { return humanize.IBytes(uint64(*s)) }

func (s *size) Type() string { return "SIZE" }
