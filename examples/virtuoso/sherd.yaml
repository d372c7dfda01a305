datasets:
  books:
    # Name the graph, since Virtuoso holds system graphs too. "parallel" bounds
    # the queries that it is sent at once, however many clients Sherd has.
    source: "sparql@http://127.0.0.1:8890/sparql?default-graph-uri=https://example.org/books#parallel=4"
    title: Some novels
    prefixes:
      book: https://example.org/books/
