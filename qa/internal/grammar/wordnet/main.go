// Wordnet makes the grammar's table of word forms and related words from the
// database files of WordNet 3.0. Run it from the root of the repository:
//
//	go run ./qa/internal/grammar/wordnet /usr/share/wordnet
package main

import (
	"flag"
	"fmt"
	"os"

	"github.com/sherd/sherd/qa/internal/grammar/internal/archive"
	"github.com/sherd/sherd/qa/internal/grammar/internal/lexicon"
)

func main() {
	out := flag.String("o", "qa/internal/grammar/internal/lexicon/wordnet.bin", "the `file` to write")
	flag.Parse()
	if flag.NArg() != 1 {
		fmt.Fprintln(os.Stderr, "usage: wordnet [-o FILE] WORDNET-FOLDER")
		os.Exit(2)
	}
	db, err := readDatabase(flag.Arg(0))
	if err == nil {
		err = archive.Write(*out, lexicon.Format, db.table())
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "wordnet:", err)
		os.Exit(1)
	}
}
