// Package jsonld reads and writes JSON-LD 1.1.
package jsonld
