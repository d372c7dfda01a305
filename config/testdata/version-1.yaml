# Every key of the first release. Never edit this file: later releases must read it.
title: Graphs
host: 0.0.0.0
port: 8080
clocq-port: 7778
base-url: https://example.org/data/
page-size: 50
tls-cert: tls/cert.pem
tls-key: tls/key.pem
tls-chain: tls/ca.pem
trusted-proxy: [10.1.2.3/8, "::1"]
rate-limit: 2.5
rate-burst: 10
headers:
  X-Frame-Options: DENY
  Access-Control-Allow-Origin: ""
access-log: "-"
log-format: json
log-level: warn
watch: 5s
cache-size: 2G
skip-errors: true
remote-contexts: yes
allow-service: https://example.org/sparql
query-timeout: 30s
query-memory: 512M
total-query-memory: 1.5 GiB
max-queries: 8
max-query-length: 1000
max-query-depth: 20
max-query-patterns: 30
model: model
embeddings: http://127.0.0.1:8000/v1
embeddings-model: small
prefixes:
  ex: http://example.org/
datasets:
  short: a.ttl
  /both/parts/: [file@b.nt, sparql@https://example.org/query]
  long: &long
    source:
      - location: c.trig
        graph: http://example.org/g
        default-graph-only: true
    title: Long
    description: |
      Two
      lines
    license: CC0
    license-url: https://example.org/cc0
    copyright: Nobody
    homepage: https://example.org/
    hidden: true
    tokens: [007, "${A_TOKEN}", "$${literal}"]
    prefixes: {my: "http://example.org/my#"}
    blank-node-prefix: "genid:"
    examples:
      - title: All
        route: sparql
        parameters: {query: "ASK { ?s ?p $o }"}
    facts:
      labels: http://example.org/name
      aliases: []
      descriptions: [http://example.org/about]
      types: [http://example.org/kind]
      languages: [de, no]
  again:
    <<: *long
    title: Again
dereference:
  /resource/: short
summaries: summaries
summaries-path: /about/
timegates:
  history:
    - {dataset: short, from: 2014-01-01, until: 2015-04-15T12:00:00Z, original: "https://example.org/live"}
timegates-path: /when/
