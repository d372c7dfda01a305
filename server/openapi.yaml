# The paths and components of /openapi.json. A test holds the server's replies against them.
paths:
  /:
    get:
      operationId: listDatasets
      summary: A fragment of the list of the datasets that the client may read
      parameters:
        - {$ref: '#/components/parameters/subject'}
        - {$ref: '#/components/parameters/predicate'}
        - {$ref: '#/components/parameters/object'}
        - {$ref: '#/components/parameters/graph'}
        - {$ref: '#/components/parameters/values'}
        - {$ref: '#/components/parameters/page'}
      responses:
        '200': {$ref: '#/components/responses/Graph'}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}':
    get:
      operationId: getFragment
      summary: A page of a fragment, with its count and controls
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {$ref: '#/components/parameters/subject'}
        - {$ref: '#/components/parameters/predicate'}
        - {$ref: '#/components/parameters/object'}
        - {$ref: '#/components/parameters/graph'}
        - {$ref: '#/components/parameters/values'}
        - {$ref: '#/components/parameters/page'}
      responses:
        '200': {$ref: '#/components/responses/Graph'}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/sparql':
    get:
      operationId: queryDataset
      summary: A SPARQL query over one dataset, or without one the service description
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {$ref: '#/components/parameters/query'}
        - {$ref: '#/components/parameters/defaultGraphs'}
        - {$ref: '#/components/parameters/namedGraphs'}
        - {$ref: '#/components/parameters/format'}
        - {$ref: '#/components/parameters/explain'}
        - {$ref: '#/components/parameters/lenient'}
        - {$ref: '#/components/parameters/unionGraph'}
      responses:
        '200': {$ref: '#/components/responses/Results'}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: postQueryDataset
      summary: A SPARQL query over one dataset
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {$ref: '#/components/parameters/defaultGraphs'}
        - {$ref: '#/components/parameters/namedGraphs'}
        - {$ref: '#/components/parameters/format'}
        - {$ref: '#/components/parameters/explain'}
        - {$ref: '#/components/parameters/lenient'}
        - {$ref: '#/components/parameters/unionGraph'}
      requestBody: {$ref: '#/components/requestBodies/Query'}
      responses:
        '200': {$ref: '#/components/responses/Results'}
        default: {$ref: '#/components/responses/Problem'}
  /sparql:
    get:
      operationId: queryAll
      summary: A SPARQL query over all listed datasets, or without one the service description
      parameters:
        - {$ref: '#/components/parameters/query'}
        - {$ref: '#/components/parameters/defaultGraphs'}
        - {$ref: '#/components/parameters/namedGraphs'}
        - {$ref: '#/components/parameters/format'}
        - {$ref: '#/components/parameters/explain'}
        - {$ref: '#/components/parameters/lenient'}
        - {$ref: '#/components/parameters/unionGraph'}
      responses:
        '200': {$ref: '#/components/responses/Results'}
        default: {$ref: '#/components/responses/Problem'}
    post:
      operationId: postQueryAll
      summary: A SPARQL query over all listed datasets
      parameters:
        - {$ref: '#/components/parameters/defaultGraphs'}
        - {$ref: '#/components/parameters/namedGraphs'}
        - {$ref: '#/components/parameters/format'}
        - {$ref: '#/components/parameters/explain'}
        - {$ref: '#/components/parameters/lenient'}
        - {$ref: '#/components/parameters/unionGraph'}
      requestBody: {$ref: '#/components/requestBodies/Query'}
      responses:
        '200': {$ref: '#/components/responses/Results'}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/facts':
    get:
      operationId: getFacts
      summary: The facts about an item
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {name: item, in: query, required: true, schema: {type: string}, description: 'An IRI, a prefixed name, a Wikidata id or a name'}
        - {name: hops, in: query, schema: {type: integer, minimum: 1}, description: 'How far to go from the item'}
        - {$ref: '#/components/parameters/p'}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/lang'}
      responses:
        '200': {description: The item and its facts, content: {application/json: {schema: {$ref: '#/components/schemas/About'}}}}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/connect':
    get:
      operationId: connect
      summary: The shortest paths of facts between two items
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {$ref: '#/components/parameters/from'}
        - {$ref: '#/components/parameters/to'}
        - {name: hops, in: query, schema: {type: integer, minimum: 1}, description: 'The longest path to look for'}
        - {name: qualifiers, in: query, schema: {type: boolean}, description: 'Whether a path may lead through a qualifier'}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/lang'}
      responses:
        '200': {description: How the items are connected, content: {application/json: {schema: {$ref: '#/components/schemas/Connection'}}}}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/link':
    get:
      operationId: link
      summary: The items that a text mentions, and the facts around them
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {$ref: '#/components/parameters/question'}
        - {name: k, in: query, schema: {type: integer, minimum: 0}, description: 'Candidates for each mention; 0 lets the server choose'}
        - {name: kind, in: query, schema: {type: string, enum: [any, entity, predicate]}, description: 'What to look for'}
        - {$ref: '#/components/parameters/p'}
        - {$ref: '#/components/parameters/page'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/lang'}
      responses:
        '200': {description: The mentions and facts, content: {application/json: {schema: {$ref: '#/components/schemas/Linking'}}}}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/complete':
    get:
      operationId: complete
      summary: The items whose names begin with a text
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {name: text, in: query, required: true, schema: {type: string}, description: 'The start of a name'}
        - {name: kind, in: query, schema: {type: string, enum: [any, entity, predicate, class]}, description: 'What to look for'}
        - {$ref: '#/components/parameters/limit'}
        - {$ref: '#/components/parameters/lang'}
      responses:
        '200': {description: The best matches, content: {application/json: {schema: {$ref: '#/components/schemas/Completions'}}}}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/path':
    get:
      operationId: findPath
      summary: A path that explains how items are related
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {$ref: '#/components/parameters/from'}
        - {$ref: '#/components/parameters/to'}
        - {name: mode, in: query, schema: {type: string, enum: [semantic, shortest]}, description: 'How to search'}
        - {name: setting, in: query, schema: {type: string}, description: 'A named set of the three weights'}
        - {name: alpha, in: query, schema: {type: number}, description: 'The first weight of the cost'}
        - {name: beta, in: query, schema: {type: number}, description: 'The second weight'}
        - {name: gamma, in: query, schema: {type: number}, description: 'The third weight'}
        - {name: limit, in: query, schema: {type: integer, minimum: 1}, description: 'The most entities to visit'}
        - {name: avoid-common, in: query, schema: {type: boolean}, description: 'Whether paths over frequent predicates cost more'}
        - {name: cheapest-first, in: query, schema: {type: boolean}, description: 'Turns off the toll on visits'}
        - {$ref: '#/components/parameters/lang'}
      responses:
        '200': {description: The path, content: {application/json: {schema: {$ref: '#/components/schemas/Path'}}}}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/ask':
    get:
      operationId: ask
      summary: The answers to a question in English
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {$ref: '#/components/parameters/question'}
        - {$ref: '#/components/parameters/lang'}
      responses:
        '200': {description: The best reading and the others, content: {application/json: {schema: {$ref: '#/components/schemas/Answers'}}}}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/search':
    get:
      operationId: search
      summary: The best matches of a query that may be relaxed
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {name: query, in: query, required: true, schema: {type: string}, description: 'Triple patterns, with phrases in place of any term'}
        - {name: k, in: query, schema: {type: integer, minimum: 1}, description: 'How many answers to give'}
        - {name: relax, in: query, schema: {type: boolean}, description: 'Whether near matches count'}
        - {$ref: '#/components/parameters/lang'}
      responses:
        '200': {description: The ranked answers, content: {application/json: {schema: {$ref: '#/components/schemas/Matches'}}}}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/clocq/{route}':
    post:
      operationId: clocq
      summary: CLOCQ's API, as its clients expect it
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {name: route, in: path, required: true, schema: {type: string}, example: neighborhood}
      requestBody: {content: {application/json: {schema: {type: object}}}}
      responses:
        '200': {description: What that route of CLOCQ answers, content: {application/json: {}, text/plain: {}}}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/query':
    get:
      operationId: findEdges
      summary: ConceptNet's API, for a dataset of its assertions
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {$ref: '#/components/parameters/start'}
        - {$ref: '#/components/parameters/rel'}
        - {$ref: '#/components/parameters/end'}
        - {$ref: '#/components/parameters/node'}
        - {$ref: '#/components/parameters/other'}
        - {name: offset, in: query, schema: {type: integer, minimum: 0}, description: 'Edges to skip'}
        - {$ref: '#/components/parameters/limit'}
      responses:
        '200': {description: A page of edges, content: {application/json: {schema: {$ref: '#/components/schemas/Edges'}}}}
        default: {$ref: '#/components/responses/Problem'}
  '/{dataset}/query/count':
    get:
      operationId: countEdges
      summary: The number of edges that match
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {$ref: '#/components/parameters/start'}
        - {$ref: '#/components/parameters/rel'}
        - {$ref: '#/components/parameters/end'}
        - {$ref: '#/components/parameters/node'}
        - {$ref: '#/components/parameters/other'}
      responses:
        '200': {description: The count, content: {application/json: {schema: {$ref: '#/components/schemas/Edges'}}}}
        default: {$ref: '#/components/responses/Problem'}
  '/timegate/{timegate}':
    get:
      operationId: getVersion
      summary: A fragment of the version of a dataset that held at a time
      parameters:
        - {name: timegate, in: path, required: true, schema: {type: string}}
        - {name: Accept-Datetime, in: header, schema: {type: string}, example: 'Wed, 15 Apr 2015 00:00:00 GMT'}
        - {$ref: '#/components/parameters/subject'}
        - {$ref: '#/components/parameters/predicate'}
        - {$ref: '#/components/parameters/object'}
        - {$ref: '#/components/parameters/graph'}
        - {$ref: '#/components/parameters/values'}
        - {$ref: '#/components/parameters/page'}
      responses:
        '200': {$ref: '#/components/responses/Graph'}
        default: {$ref: '#/components/responses/Problem'}
  '/summaries/{dataset}':
    get:
      operationId: getSummary
      summary: The summary of a dataset, if one is configured
      parameters:
        - {$ref: '#/components/parameters/dataset'}
      responses:
        '200': {$ref: '#/components/responses/Graph'}
        default: {$ref: '#/components/responses/Problem'}
  '/.well-known/genid/{dataset}/{label}':
    get:
      operationId: getBlankNode
      summary: The way to the fragment about a blank node
      parameters:
        - {$ref: '#/components/parameters/dataset'}
        - {name: label, in: path, required: true, schema: {type: string}}
      responses:
        '303': {description: The fragment is at Location}
        default: {$ref: '#/components/responses/Problem'}
  /healthz:
    get:
      operationId: checkHealth
      summary: Whether the process runs
      responses:
        '200': {$ref: '#/components/responses/Text'}
        default: {$ref: '#/components/responses/Problem'}
  /readyz:
    get:
      operationId: checkReadiness
      summary: Whether the datasets are open
      parameters:
        - {name: all, in: query, schema: {type: string}, description: 'If present, one failed dataset gives 503'}
      responses:
        '200': {$ref: '#/components/responses/Text'}
        default: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Text'}
  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics for Prometheus
      responses:
        '200': {$ref: '#/components/responses/Text'}
        default: {$ref: '#/components/responses/Problem'}
  /openapi.json:
    get:
      operationId: getOpenAPI
      summary: This document
      responses:
        '200': {description: The document, content: {application/json: {schema: {type: object}}}}
        default: {$ref: '#/components/responses/Problem'}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed only for a dataset that has tokens}

  parameters:
    dataset: {name: dataset, in: path, required: true, schema: {type: string}, description: 'The name of a dataset, which may hold slashes'}
    subject: {name: subject, in: query, schema: {type: string}, description: 'An IRI or a ?variable'}
    predicate: {name: predicate, in: query, schema: {type: string}, description: 'An IRI or a ?variable'}
    object: {name: object, in: query, schema: {type: string}, description: 'An IRI, a "literal" or a ?variable'}
    graph: {name: graph, in: query, schema: {type: string}, description: 'An IRI, @default or a ?variable'}
    values: {name: values, in: query, schema: {type: string}, description: 'A VALUES block without the keyword, for brTPF'}
    page: {name: page, in: query, schema: {type: integer, minimum: 1}, description: 'Counts from 1'}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1}, description: 'Entries on a page'}
    lang: {name: lang, in: query, schema: {type: string}, description: 'The languages of labels, with commas between'}
    p: {name: p, in: query, schema: {type: integer, minimum: 0}, description: 'Prunes the facts of items more frequent than this; 0 for none'}
    from: {name: from, in: query, required: true, schema: {type: string}, description: 'An item'}
    to: {name: to, in: query, required: true, schema: {type: string}, description: 'Another item'}
    question: {name: question, in: query, required: true, schema: {type: string}, description: 'A sentence in English'}
    query: {name: query, in: query, schema: {type: string}, description: 'A SPARQL 1.1 query'}
    defaultGraphs: {name: default-graph-uri, in: query, schema: {type: array, items: {type: string}}, description: 'Graphs that make up the default one'}
    namedGraphs: {name: named-graph-uri, in: query, schema: {type: array, items: {type: string}}, description: 'Graphs that GRAPH may match'}
    format: {name: format, in: query, schema: {type: string}, description: 'A name such as json, xml, csv, tsv, ttl, nt or jsonld, or a media type. It overrides Accept if it suits the query.'}
    explain: {name: explain, in: query, schema: {type: boolean}, description: 'Gives the plan in place of the result'}
    lenient: {name: lenient, in: query, schema: {type: boolean}, description: 'Accepts what other stores do where the standard has an error'}
    unionGraph: {name: union-graph, in: query, schema: {type: boolean}, description: 'Makes the default graph the merge of all graphs'}
    start: {name: start, in: query, schema: {type: string}, description: 'The URI at which an edge starts'}
    rel: {name: rel, in: query, schema: {type: string}, description: 'The URI of its relation'}
    end: {name: end, in: query, schema: {type: string}, description: 'The URI at which it ends'}
    node: {name: node, in: query, schema: {type: string}, description: 'The URI at either end'}
    other: {name: other, in: query, schema: {type: string}, description: 'The URI at the other end'}

  requestBodies:
    Query:
      required: true
      content:
        application/sparql-query: {schema: {type: string}}
        application/x-www-form-urlencoded: {schema: {type: object, required: [query], properties: {query: {type: string}}}}

  responses:
    Graph:
      description: RDF, in the syntax that Accept prefers
      content: {application/trig: {}, application/n-quads: {}, application/ld+json: {}, text/turtle: {}, application/n-triples: {}}
    Results:
      description: Solutions, a boolean or a graph
      content:
        application/sparql-results+json: {}
        application/sparql-results+xml: {}
        text/csv: {}
        text/tab-separated-values: {}
        text/turtle: {}
        application/n-triples: {}
        application/ld+json: {}
        application/json: {}
    Text: {description: Plain text, content: {text/plain: {}}}
    Problem:
      description: The cause of a refusal or a failure. 429 and a busy 503 come with Retry-After.
      content: {application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}}

  schemas:
    Problem:
      type: object
      required: [title, status, detail]
      properties:
        title: {type: string}
        status: {type: integer}
        detail: {type: string}
        line: {type: integer}
        column: {type: integer}
        near: {type: array, items: {$ref: '#/components/schemas/Term'}}
    Term:
      type: object
      required: [type, value]
      properties:
        type: {type: string, enum: [uri, literal, bnode]}
        value: {type: string}
        datatype: {type: string}
        'xml:lang': {type: string}
        label: {type: string}
    Triple:
      type: object
      required: [subject, predicate, object]
      properties:
        subject: {$ref: '#/components/schemas/Term'}
        predicate: {$ref: '#/components/schemas/Term'}
        object: {$ref: '#/components/schemas/Term'}
    Qualifier:
      type: object
      required: [predicate, object]
      properties:
        predicate: {$ref: '#/components/schemas/Term'}
        object: {$ref: '#/components/schemas/Term'}
    Fact:
      type: object
      required: [subject, predicate, object, qualifiers]
      properties:
        subject: {$ref: '#/components/schemas/Term'}
        predicate: {$ref: '#/components/schemas/Term'}
        object: {$ref: '#/components/schemas/Term'}
        qualifiers: {type: array, items: {$ref: '#/components/schemas/Qualifier'}}
    About:
      type: object
      required: [item, description, aliases, types, frequency, pruned, facts]
      properties:
        item: {$ref: '#/components/schemas/Term'}
        description: {type: string}
        aliases: {type: array, items: {type: string}}
        types: {type: array, items: {$ref: '#/components/schemas/Term'}}
        type: {$ref: '#/components/schemas/Term'}
        frequency: {type: object, properties: {subject: {type: integer}, other: {type: integer}}}
        pruned: {type: boolean}
        facts: {type: array, items: {$ref: '#/components/schemas/Fact'}}
        next: {type: integer}
    Connection:
      type: object
      required: [from, to, connectivity, distance, paths]
      properties:
        from: {$ref: '#/components/schemas/Term'}
        to: {$ref: '#/components/schemas/Term'}
        connectivity: {type: number}
        distance: {type: integer, nullable: true}
        abandoned: {type: boolean}
        paths: {type: array, items: {type: array, items: {$ref: '#/components/schemas/Fact'}}}
        next: {type: integer}
    Candidate:
      type: object
      required: [item, score]
      properties:
        item: {$ref: '#/components/schemas/Term'}
        description: {type: string}
        score: {type: number}
    Mention:
      type: object
      required: [text, start, end, candidates]
      properties:
        text: {type: string}
        start: {type: integer}
        end: {type: integer}
        candidates: {type: array, items: {$ref: '#/components/schemas/Candidate'}}
    Linking:
      type: object
      required: [mentions, facts]
      properties:
        mentions: {type: array, items: {$ref: '#/components/schemas/Mention'}}
        facts: {type: array, items: {$ref: '#/components/schemas/Fact'}}
        next: {type: integer}
    Completions:
      type: object
      required: [matches]
      properties:
        matches: {type: array, items: {$ref: '#/components/schemas/Candidate'}}
    Path:
      type: object
      required: [found, visited, steps, explanation]
      properties:
        found: {type: boolean}
        visited: {type: integer}
        steps: {type: array, items: {$ref: '#/components/schemas/Triple'}}
        explanation: {type: string}
        centre: {$ref: '#/components/schemas/Term'}
        legs: {type: array, items: {type: array, items: {$ref: '#/components/schemas/Triple'}}}
    Answer:
      type: object
      required: [term, score, evidence]
      properties:
        term: {$ref: '#/components/schemas/Term'}
        score: {type: number}
        evidence: {type: array, items: {$ref: '#/components/schemas/Fact'}}
        sentences: {type: array, items: {type: string}}
    Reading:
      type: object
      required: [answers, total, score, confidence, sure, sparql]
      properties:
        answers: {type: array, items: {$ref: '#/components/schemas/Answer'}}
        total: {type: integer}
        score: {type: number}
        confidence: {type: number, description: 'The estimated chance, from 0 to 1, that the answers are right'}
        sure: {type: boolean, description: Whether to rely on them}
        doubts: {type: array, items: {type: string}, description: Why a reading is not sure}
        sentence: {type: string, description: The reading in plain English}
        table:
          type: object
          description: Only if the answer has several columns, or its order matters
          required: [columns, rows, total]
          properties:
            columns: {type: array, items: {type: string}}
            rows: {type: array, items: {type: array, items: {type: object, nullable: true, description: 'A term, or null for an empty cell'}}}
            total: {type: integer}
        sparql: {type: string}
        reading: {type: object, nullable: true, description: The query graph}
        ignored: {type: array, items: {type: string}}
    Answers:
      allOf:
        - {$ref: '#/components/schemas/Reading'}
        - type: object
          required: [question, alternatives, approximate]
          properties:
            question: {type: string}
            alternatives: {type: array, items: {$ref: '#/components/schemas/Reading'}}
            approximate: {type: boolean}
            message: {type: string}
    Relaxation:
      type: object
      required: [kind, weight, rule]
      properties:
        kind: {type: string}
        weight: {type: number}
        rule: {type: string}
    Match:
      type: object
      required: [score, bindings, triples, relaxations, sentences]
      properties:
        score: {type: number}
        bindings: {type: object, additionalProperties: {$ref: '#/components/schemas/Term'}}
        triples: {type: array, items: {$ref: '#/components/schemas/Triple'}}
        relaxations: {type: array, items: {$ref: '#/components/schemas/Relaxation'}}
        sentences: {type: array, items: {type: string}}
    Matches:
      type: object
      required: [variables, answers]
      properties:
        variables: {type: array, items: {type: string}}
        answers: {type: array, items: {$ref: '#/components/schemas/Match'}}
        truncated: {type: boolean}
    Edges:
      type: object
      required: ['@id']
      properties:
        '@id': {type: string}
        edges: {type: array, items: {type: object}}
        numberOfEdges: {type: integer}
        view: {type: object}
