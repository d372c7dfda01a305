// Package index reads and builds Sherd's own index files, *.sherd.
//
// An index is immutable and memory-mapped. It holds a sorted, front-coded
// dictionary and the quads in several sorted orders, so the exact count of any
// pattern, and the start of any page, cost one logarithmic search.
//
// [Open] opens a file as a source. A [Builder] writes one from any number of
// quads within a limit on memory, and [FromQuads] holds a small one in memory.
// The same quads and prefixes always give the same bytes.
//
// Every section has a checksum, which is verified before the section is first
// used (or, past 1 GiB, while it is). A damaged file gives errors that name it.
// Replace an open file by renaming a new one over it, never by writing to it.
package index
