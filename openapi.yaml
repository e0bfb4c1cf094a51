openapi: 3.1.0
info:
  title: lvf
  version: 0.1.0
  summary: A Location Validation Function for Next Generation 9-1-1.
  description: |
    Checks civic addresses against a 9-1-1 authority's GIS data, and suggests corrections.

    Send an API key as `Authorization: Bearer KEY` or `X-API-Key: KEY`. Validation needs a key only if the operator
    requires one. By default, searching and listing need one unless the server listens only on localhost. Writing always does.

    A request that fails gets a `Problem`, whose `code` says why. Later releases may add fields to replies and values to enums.

    A heavy job is a request that can run for minutes. The server runs only a few at once, and answers 503 when it has no room.

    An NGUID is a record's NENA globally unique id. A PSAP is a public safety answering point, or 9-1-1 call centre.
    PIDF-LO is the XML format for a location, and LoST is the protocol that maps one to a PSAP. An MSAG (master street
    address guide) and an ALI (automatic location identification) extract are the street and subscriber tables of legacy 9-1-1.
  license: {name: Apache-2.0, identifier: Apache-2.0}
servers:
  - {url: /, description: The server that this document came from.}
tags:
  - {name: Validation, description: Verdicts and corrections. Scope `validate`.}
  - {name: LoST, description: 'The LoST protocol (RFC 5222), and polling for planned changes.'}
  - {name: Search, description: Finding addresses. Scope `read`.}
  - {name: Data, description: 'Datasets and records. Scope `read`, or `write` to change them.'}
  - {name: Reports, description: 'Discrepancy reports: NENA i3''s web service for reporters, and each agency''s queue.'}
  - {name: Drafts, description: 'Uploading, reviewing and publishing a dataset. Scope `write`. An agency sees only its own drafts, and a `read` key with no agency sees all.'}
  - {name: Watch lists, description: 'A carrier''s addresses, and what changes for them. A key of any scope; only that key sees the list.'}
  - {name: Service, description: Health checks and metrics. These need no key.}
security: [{}, {bearer: []}, {header: []}]

paths:
  /v1/validate:
    post:
      operationId: validate
      tags: [Validation]
      summary: Validate an address
      description: |
        The status is 200 whether or not the address is valid. `next` says what to do, and `resolved` is the address to store.
        With `Accept: application/pidf+xml`, a valid address is returned as PIDF-LO, with the floor or unit that you sent.
        An address that is not valid still gets JSON, because PIDF-LO has no place for suggestions.
      parameters:
        - name: resolve
          in: query
          description: With `Accept` set to PIDF-LO, any resolved address comes back as PIDF-LO, and not only a valid one.
          schema: {type: boolean, default: false}
        - name: entity
          in: query
          description: The `entity` URI of a PIDF-LO reply. The default is `pres:anonymous@anonymous.invalid`.
          schema: {type: string, maxLength: 500, pattern: '^[A-Za-z][A-Za-z0-9+.-]*:.'}
        - {name: method, in: query, description: 'The `method` of a PIDF-LO reply, such as `Manual`. The default is `Derived`.', schema: {$ref: '#/components/schemas/PidfMethod'}}
        - {name: asOf, in: query, description: Validate against the records in force at this date or time. The default is now., schema: {$ref: '#/components/schemas/Moment'}}
        - {name: maxSuggestions, in: query, description: The maximum number of suggestions for an address. The default is 5., schema: {$ref: '#/components/schemas/MaxSuggestions'}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ValidationRequest'}
            example: {address: {country: US, A1: NH, A2: Tamarack County, A3: Fernhollow, HNO: '12', RD: Mapel, STS: St}}
          application/xml: {schema: {type: string, format: binary}}
          application/pidf+xml:
            schema: {type: string, format: binary, description: 'A presence document or a bare civicAddress, in UTF-8 or UTF-16.'}
      responses:
        '200':
          description: The verdict. It is JSON unless the `Accept` header asks for PIDF-LO.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Answer'}
              example:
                valid: false
                reason: noMatch
                message: 'Fernhollow has no street named "Mapel".'
                next: confirm
                resolved:
                  nguid: 'urn:emergency:uid:gis:SSAP:12:demo.example'
                  layer: addressPoint
                  address: {country: US, A1: NH, A2: Tamarack County, A3: Fernhollow, RD: Maple, STS: Street, HNO: '12', PCN: Fernhollow, PC: '03999'}
                  fullAddress: '12 Maple Street, Fernhollow, NH 03999'
                  location: {latitude: 44.99391, longitude: -71.402982}
                  unverified: []
                  psap:
                    nguid: 'urn:emergency:uid:gis:Psap:326:demo.example'
                    displayName: Tamarack County 9-1-1
                    uri: 'sip:sos@tamarack.example'
                    serviceNumber: '911'
                  msag: null
                elements: {valid: [country, A1, A2, A3], invalid: [RD], unchecked: [STS, HNO]}
                match: null
                suggestions:
                  - nguid: 'urn:emergency:uid:gis:SSAP:12:demo.example'
                    layer: addressPoint
                    address:
                      country: US
                      A1: NH
                      A2: Tamarack County
                      A3: Fernhollow
                      RD: Maple
                      STS: Street
                      HNO: '12'
                      PCN: Fernhollow
                      PC: '03999'
                    fullAddress: '12 Maple Street, Fernhollow, NH 03999'
                    location: {latitude: 44.99391, longitude: -71.402982}
                    score: 94
                    confident: true
                    change: slip
                    veto: null
                    corrections:
                      - element: RD
                        submitted: Mapel
                        suggested: Maple
                        reason: spelling
                      - element: STS
                        submitted: St
                        suggested: Street
                        reason: abbreviation
                duplicates: []
                places: []
                warnings:
                  - {code: outsideRegistry, element: STS, message: '"St" is not a standard street type (STS). It is written "Street".'}
                psap: null
                revalidateAfter: null
                dataVersion: 1
          # Under `content`, this would make a generated TypeScript reply a union with a string, on which `reply.valid` does not compile.
          x-content-on-request:
            application/pidf+xml:
              schema: {type: string, description: 'A PIDF-LO presence document, only if the `Accept` header asks for it.'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/validate/batch:
    post:
      operationId: validateBatch
      tags: [Validation]
      summary: Validate a list
      description: |
        A heavy job. The list is uploaded whole, up to 1 GiB, and its results then stream in order, all
        from one version of the data. A row that cannot be read gets an error, and the others go on. The reply is in the
        list's own format (CSV for a workbook) unless `format` or `Accept` asks for another.
      parameters:
        - name: format
          in: query
          description: |
            The format of the reply. `progress` is NDJSON whose lines carry the CSV in pieces. The last line has the summary, and `samples` of each column.
            `pidf` is a zip file with a PIDF-LO document for each resolved row.
          schema: {type: string, enum: [csv, json, ndjson, progress, pidf]}
        - name: entity
          in: query
          description: 'With `format=pidf`, the documents'' `entity`. `{HEADER}` stands for a row''s cell, and `{row}` for its number.'
          schema: {type: string, maxLength: 500, pattern: '^[A-Za-z][A-Za-z0-9+.-]*:.'}
        - {name: method, in: query, description: 'The `method` of a PIDF-LO reply, such as `Manual`. The default is `Derived`.', schema: {$ref: '#/components/schemas/PidfMethod'}}
        - name: column
          in: query
          description: 'What a column holds, as `HEADER=ROLE`. A role is `text`, `ignore` or an element.'
          schema: {type: array, items: {type: string, pattern: '='}}
        - {name: asOf, in: query, description: Validate against the records in force at this date or time. The default is now., schema: {$ref: '#/components/schemas/Moment'}}
        - {name: maxSuggestions, in: query, description: The maximum number of suggestions for an address. The default is 5., schema: {$ref: '#/components/schemas/MaxSuggestions'}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: array, items: {anyOf: [{$ref: '#/components/schemas/ValidationRequest'}, {type: string}]}}
            example: [{text: '12 Maple Street, Fernhollow'}, '12 Mapel St, Fernhollow']
          application/x-ndjson: {schema: {type: string, format: binary, description: One request a line.}}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
          text/csv: {schema: {type: string, format: binary, description: 'A header row, with one address column or a column for each part.'}}
      responses:
        '200':
          description: The results. If the job fails part way, the server closes the connection before the reply is complete.
          headers:
            X-Batch-Rows: {description: How many results will follow., schema: {type: integer}}
          content:
            application/json:
              schema:
                type: object
                required: [results, summary]
                properties:
                  results: {type: array, items: {$ref: '#/components/schemas/BatchResult'}}
                  summary: {$ref: '#/components/schemas/BatchSummary'}
            application/x-ndjson: {schema: {type: string, description: 'A result a line, and then `{"summary": …}`.'}}
            text/csv: {schema: {type: string, description: 'The list''s own columns, and then the `lvf_` columns.'}}
            application/zip: {schema: {type: string, format: binary}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/parse:
    post:
      operationId: parse
      tags: [Validation]
      summary: Split a line into elements
      description: |
        Values are returned as typed. If a line can be split in several ways, the loaded addresses decide.
        For a PIDF-LO document, the reply is the address that validation would read from it.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/TextRequest'}
            example: {text: '194-03½ 50th Ave, New York NY 11365'}
          application/pidf+xml: {schema: {type: string, format: binary}}
      responses:
        '200':
          description: The elements. There are none if the line cannot be read as an address.
          content:
            application/json:
              schema:
                type: object
                required: [address, fromData, warnings]
                properties:
                  address: {$ref: '#/components/schemas/Address'}
                  fromData: {type: boolean, description: 'True if the split matches a record, and false if only the grammar was used.'}
                  warnings: {type: array, items: {$ref: '#/components/schemas/Warning'}}
              example:
                address: {A1: NY, A3: New York, RD: '50th', STS: Ave, HNO: '3', HNP: '194', HNS: '½', PC: '11365', HNC: '194-03½'}
                fromData: false
                warnings: []
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/required-elements:
    get:
      operationId: requiredElements
      tags: [Validation]
      summary: The elements that this server requires
      description: An address sent by element also needs a street with a number, or else a site, structure or marker.
      responses:
        '200':
          description: The elements, by country.
          content:
            application/json:
              schema:
                type: object
                required: [us, ca]
                properties:
                  us: {type: array, items: {type: string}, description: 'For the United States, or when no country is given.'}
                  ca: {type: array, items: {type: string}, description: 'For Canada, and any other country.'}
              example:
                us: [country, A1, A2]
                ca: [country, A1]
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /lost:
    post:
      operationId: lost
      tags: [LoST]
      summary: Answer a LoST query (RFC 5222)
      description: findService, listServices, listServicesByLocation or getServiceBoundary. See docs/reference/lost.md.
      requestBody: {$ref: '#/components/requestBodies/LostQuery'}
      responses:
        '200':
          description: A LoST response, redirect or errors, on one line. An unreadable query is answered here too.
          headers:
            X-Data-Version: {description: The revision of the data that this server holds., schema: {type: integer}}
          content: {application/lost+xml: {schema: {type: string, format: binary}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /LoST:
    post:
      operationId: lostAlias
      tags: [LoST]
      summary: The same as /lost, as some clients spell it
      requestBody: {$ref: '#/components/requestBodies/LostQuery'}
      responses:
        '200':
          description: As for /lost.
          content: {application/lost+xml: {schema: {type: string, format: binary}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /LoST/Versions:
    get:
      operationId: plannedChangeVersions
      tags: [LoST]
      summary: List the versions of the planned-change interface
      responses:
        '200':
          description: One entry for each major version.
          content: {application/json: {schema: {$ref: '#/components/schemas/ServiceVersions'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /LoST/v1/PlannedChangePoll:
    get:
      operationId: pollPlannedChanges
      tags: [LoST]
      summary: List the change sets that a client has not yet seen
      parameters:
        - {name: changeSetId, in: query, description: The last id from the previous poll. An unknown one gets 404., schema: {type: string}}
      responses:
        '200':
          description: Ids in order. Poll again with the last until the list is empty.
          content: {application/json: {schema: {type: array, maxItems: 10000, items: {type: string}}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /LoST/v1/GetChangeSet:
    get:
      operationId: getChangeSet
      tags: [LoST]
      summary: Get one change set
      parameters:
        - {name: changeSetId, in: query, required: true, description: An id from the poll., schema: {type: string}, example: '1'}
      responses:
        '200':
          description: Every address that has all of these values may be affected from this time.
          content:
            application/json:
              schema:
                type: object
                required: [changeSetId, changeSetEffective, partialLocationList]
                properties:
                  changeSetId: {type: string}
                  changeSetEffective: {type: string, format: date-time}
                  partialLocationList:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [namespace, caType, value]
                      properties: {namespace: {type: string}, caType: {type: string}, value: {type: string}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/autocomplete:
    get:
      operationId: autocomplete
      tags: [Search]
      summary: Complete an address as it is typed
      description: |
        Each typed word is taken as the start of a word in the address, and one may be misspelt. With a position, equally
        good matches are ordered by distance. A building with units is one entry until a unit is typed. A typed floor or unit
        is kept in the completion even if the data lacks it. `Maple St &` completes to intersections, and `100 block of Maple` to a block.
        A key with the `read` or the `search` scope may call this.
      parameters:
        - {name: q, in: query, required: true, description: What has been typed so far., schema: {type: string, maxLength: 500}, example: 12 map}
        - {name: state, in: query, description: 'Only addresses in this state or province, by code or name.', schema: {type: string}}
        - {name: county, in: query, description: Only addresses in this county., schema: {type: string}}
        - {name: town, in: query, description: 'Only addresses in this municipality, community or post office.', schema: {type: string}}
        - {name: postalCode, in: query, description: Only addresses whose record has this postal code., schema: {type: string}}
        - {name: asOf, in: query, description: Complete to the addresses in force at this time., schema: {$ref: '#/components/schemas/Moment'}}
        - {name: latitude, in: query, description: The user's latitude in degrees. Send it with `longitude` to rank nearer addresses first., schema: {$ref: '#/components/schemas/Latitude'}}
        - {name: longitude, in: query, description: The user's longitude in degrees. Send it with `latitude`., schema: {$ref: '#/components/schemas/Longitude'}}
        - {name: limit, in: query, description: The maximum number of completions., schema: {type: integer, minimum: 1, maximum: 50, default: 10}}
      responses:
        '200':
          description: Addresses or, when no number was typed, streets and landmarks. Intersections and blocks come last.
          content:
            application/json:
              schema:
                type: object
                required: [results, warnings, dataVersion]
                properties:
                  results: {type: array, items: {$ref: '#/components/schemas/Completion'}}
                  warnings:
                    description: A parameter that is not known, or an area in which nothing is loaded.
                    type: array
                    items: {$ref: '#/components/schemas/Warning'}
                  dataVersion: {$ref: '#/components/schemas/DataVersion'}
              example:
                results:
                  - kind: address
                    nguid: 'urn:emergency:uid:gis:SSAP:12:demo.example'
                    layer: addressPoint
                    address:
                      country: US
                      A1: NH
                      A2: Tamarack County
                      A3: Fernhollow
                      RD: Maple
                      STS: Street
                      HNO: '12'
                      PCN: Fernhollow
                      PC: '03999'
                    fullAddress: '12 Maple Street, Fernhollow, NH 03999'
                    location: {latitude: 44.99391, longitude: -71.402982}
                warnings: []
                dataVersion: 1
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/nearest:
    get:
      operationId: nearest
      tags: [Search]
      summary: Find the addresses closest to a position
      parameters:
        - {name: latitude, in: query, required: true, description: 'The latitude to search from, in degrees (WGS 84).', schema: {$ref: '#/components/schemas/Latitude'}, example: 44.994}
        - {name: longitude, in: query, required: true, description: 'The longitude to search from, in degrees (WGS 84).', schema: {$ref: '#/components/schemas/Longitude'}, example: -71.4}
        - {name: limit, in: query, description: The maximum number of addresses., schema: {type: integer, minimum: 1, maximum: 100, default: 5}}
        - {name: radius, in: query, description: 'How far to search, in metres.', schema: {type: number, minimum: 1, maximum: 50000, default: 5000}}
      responses:
        '200':
          description: Nearest first. On a street with address ranges but no points, the house number is interpolated.
          content:
            application/json:
              schema:
                type: object
                required: [results, dataVersion]
                properties:
                  results: {type: array, items: {$ref: '#/components/schemas/Nearby'}}
                  dataVersion: {$ref: '#/components/schemas/DataVersion'}
              example:
                results:
                  - nguid: 'urn:emergency:uid:gis:SSAP:26:demo.example'
                    layer: addressPoint
                    address:
                      country: US
                      A1: NH
                      A2: Tamarack County
                      A3: Fernhollow
                      RD: Maple
                      STS: Street
                      HNO: '28'
                      PCN: Fernhollow
                      PC: '03999'
                    fullAddress: '28 Maple Street, Fernhollow, NH 03999'
                    location: {latitude: 44.99391, longitude: -71.400029}
                    distanceMeters: 10.2
                dataVersion: 1
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/map:
    get:
      operationId: map
      tags: [Search]
      summary: Get the map features in a bounding box
      description: |
        The records in force, with lines simplified for the box's scale. If there are more than 5,000 points or about 8,000
        roads, an even sample is returned. Of the boundaries, the 300 largest are returned. Coordinates are longitude, latitude.
      parameters:
        - name: bbox
          in: query
          description: West, south, east and north, in degrees. The default is the extent of all the data.
          schema: {type: string}
          example: '-71.41,44.99,-71.39,45'
      responses:
        '200':
          description: The layers.
          content: {application/json: {schema: {$ref: '#/components/schemas/Map'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets:
    get:
      operationId: listDatasets
      tags: [Data]
      summary: List the datasets being served
      responses:
        '200':
          description: In order of name.
          content:
            application/json:
              schema:
                type: object
                required: [datasets, dataVersion]
                properties:
                  datasets: {type: array, items: {$ref: '#/components/schemas/Dataset'}}
                  dataVersion: {$ref: '#/components/schemas/DataVersion'}
              example:
                datasets: [{name: demo, version: 1, updated: '2031-07-01T15:00:00Z', addressPoints: 309, roadSegments: 16, serviceBoundaries: 3}]
                dataVersion: 1
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets/{name}/versions:
    parameters: [{$ref: '#/components/parameters/Dataset'}]
    get:
      operationId: listVersions
      tags: [Data]
      summary: List a dataset's imports, edits and rollbacks
      parameters:
        - {name: limit, in: query, description: The maximum number of versions., schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        '200':
          description: Newest first.
          content:
            application/json:
              schema:
                type: object
                required: [versions]
                properties:
                  versions: {type: array, items: {$ref: '#/components/schemas/Version'}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets/{name}/changes:
    parameters: [{$ref: '#/components/parameters/Dataset'}]
    get:
      operationId: listChanges
      tags: [Data]
      summary: List the records that differ from an earlier version
      description: |
        Every page compares the same two versions, whatever is written meanwhile. A record that was changed and
        changed back is not listed. A checkpoint issued before the database was restored from a backup gets 410.
      parameters:
        - name: since
          in: query
          required: true
          description: A version of the dataset, 0 for everything, or the `checkpoint` of an earlier reply.
          schema: {type: string, pattern: '^[0-9]{1,15}(-[0-9a-f]{1,14})?$'}
          example: '0'
        - {name: after, in: query, description: The `next` of the page before., schema: {type: string}}
        - {name: limit, in: query, description: The maximum number of changes on a page., schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        '200':
          description: In order of NGUID.
          content:
            application/json: {schema: {$ref: '#/components/schemas/ChangePage'}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets/{name}/export:
    parameters: [{$ref: '#/components/parameters/Dataset'}]
    get:
      operationId: exportDataset
      tags: [Data]
      summary: Download a dataset as a GIS file
      description: A heavy job. It gives what `lvf export` writes, with private fields only as the key allows.
      parameters:
        - {name: format, in: query, description: 'The file format. `gpkg` is GeoPackage, and `xml` is the MetroGIS transfer format.', schema: {type: string, enum: [geojson, gpkg, csv, csv.gz, xml], default: geojson}}
        - {name: schema, in: query, description: The built-in GIS schema that names the fields. The default is `nena-v3`. XML always uses `metrogis`., schema: {type: string}, example: nena-v3}
        - {name: layer, in: query, description: The layer to export. The default is all layers., schema: {$ref: '#/components/schemas/Layer'}}
      responses:
        '200':
          description: The latest version. CSV files of several layers come in a zip.
          headers:
            X-Checkpoint: {description: Identifies the exported version. Send it as `since` to list later changes., schema: {type: string}}
            X-Private-Fields: {description: It is `withheld` if any record was written without them., schema: {type: string, enum: [included, withheld]}}
            X-Records-Left-Out: {description: 'How many roads and boundaries were left out, because the XML format holds only points.', schema: {type: integer}}
          content:
            application/geopackage+sqlite3: {schema: {type: string, format: binary}}
            application/gzip: {schema: {type: string, format: binary}}
            application/zip: {schema: {type: string, format: binary}}
            application/xml: {schema: {type: string, format: binary}}
            text/csv: {schema: {type: string}}
            application/geo+json: {schema: {type: object, additionalProperties: true}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets/{name}/findings:
    parameters: [{$ref: '#/components/parameters/Dataset'}]
    get:
      operationId: listFindings
      tags: [Data]
      summary: Check a dataset's quality
      description: A heavy job, which reads the whole dataset. Private fields are not checked.
      parameters:
        - {name: limit, in: query, description: The maximum number of findings., schema: {type: integer, minimum: 1, maximum: 100000, default: 1000}}
      responses:
        '200':
          description: Critical findings first. The counts include those past the limit.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/QualityReport'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets/{name}/records:
    parameters: [{$ref: '#/components/parameters/Dataset'}]
    get:
      operationId: listRecords
      tags: [Data]
      summary: List a dataset's records
      description: A filtered page of a very large dataset may be short or empty. The listing ends only when `next` is null.
      parameters:
        - {name: layer, in: query, description: Only the records of this layer., schema: {$ref: '#/components/schemas/Layer'}}
        - {name: town, in: query, description: Only the records in this town. A road is in the towns on both of its sides., schema: {type: string}}
        - {name: street, in: query, description: 'Only the records on this street. Give its whole name, which may be abbreviated, or its `RD` alone.', schema: {type: string}}
        - name: status
          in: query
          description: Only the records with this status, which is `active`, `proposed`, `retired` or `unofficial`. Separate several with commas.
          schema: {type: string}
        - {name: inForce, in: query, description: 'Only the records that are in force (active, effective and not expired), or only the others.', schema: {type: boolean}}
        - {name: after, in: query, description: The `next` of the page before., schema: {type: string}}
        - {name: limit, in: query, description: The maximum number of records on a page., schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        '200':
          description: In order of NGUID.
          content:
            application/json:
              schema:
                type: object
                required: [records, next, warnings]
                properties:
                  records: {type: array, items: {$ref: '#/components/schemas/Record'}}
                  next: {type: [string, 'null']}
                  warnings: {type: array, items: {$ref: '#/components/schemas/ParameterWarning'}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: createRecord
      tags: [Data]
      summary: Add an address point or road segment
      description: It belongs to the key's agency, and gets an NGUID unless it has one.
      security: &writers [{bearer: []}, {header: []}]
      parameters:
        - {$ref: '#/components/parameters/Confirm'}
        - {$ref: '#/components/parameters/CheckImpact'}
        - name: Idempotency-Key
          in: header
          description: Any text that is unique to this record, so that the request can be retried safely. A retry gets the record that was saved, or 409 with its `nguid` if the two differ.
          schema: {type: string}
      requestBody: {$ref: '#/components/requestBodies/Record'}
      responses:
        '201': {$ref: '#/components/responses/Record'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/records/{nguid}:
    parameters: [{$ref: '#/components/parameters/Nguid'}]
    get:
      operationId: getRecord
      tags: [Data]
      summary: Read a record
      description: |
        Private fields need a key. While the database is down the record comes from memory, with no
        attributes and no ETag.
      responses:
        '200': {$ref: '#/components/responses/Record'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: changeRecord
      tags: [Data]
      summary: Replace a record
      description: Send the whole record, as read with a key. What is left out is removed.
      security: *writers
      parameters:
        - {$ref: '#/components/parameters/IfMatch'}
        - {$ref: '#/components/parameters/Confirm'}
        - {$ref: '#/components/parameters/CheckImpact'}
      requestBody: {$ref: '#/components/requestBodies/Record'}
      responses:
        '200': {$ref: '#/components/responses/Record'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: retireRecord
      tags: [Data]
      summary: Retire a record
      description: It stops being valid, and stays on record as a former address.
      security: *writers
      parameters:
        - {$ref: '#/components/parameters/IfMatch'}
        - {$ref: '#/components/parameters/Confirm'}
        - {$ref: '#/components/parameters/CheckImpact'}
      responses:
        '200': {$ref: '#/components/responses/Record'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/records/{nguid}/history:
    parameters: [{$ref: '#/components/parameters/Nguid'}]
    get:
      operationId: getHistory
      tags: [Data]
      summary: Read every state that a record has had
      responses:
        '200':
          description: Newest first.
          content:
            application/json:
              schema:
                type: object
                required: [history]
                properties:
                  history:
                    type: array
                    items:
                      type: object
                      required: [kind, source, author, made, supersededIn, record]
                      properties:
                        kind: {$ref: '#/components/schemas/VersionKind'}
                        source: {type: [string, 'null'], description: The files or the key's name. Private.}
                        author: {type: [string, 'null'], description: 'Who made the version: an account, or a key''s name. Private.'}
                        made: {type: string, format: date-time}
                        supersededIn: {type: [integer, 'null'], description: The version that replaced or removed this state.}
                        record: {$ref: '#/components/schemas/Record'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/scorecard:
    get:
      operationId: getScorecard
      tags: [Data]
      summary: See how each dataset is doing
      description: The figures are stored ones. Servers check new versions in the background, and this request makes a pending check start sooner.
      parameters:
        - name: versions
          in: query
          description: The length of each trend. It has this many of the latest versions, of the latest imports and rollbacks, and of the latest versions that were compared with a legacy file.
          schema: {type: integer, minimum: 1, maximum: 100, default: 12}
      responses:
        '200':
          description: The datasets that have not been removed, in order of name.
          content:
            application/json: {schema: {$ref: '#/components/schemas/Scorecard'}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/audit:
    get:
      operationId: listAuditEntries
      tags: [Data]
      summary: See who changed what, and who read private fields
      description: It needs a key made with `lvf keys create --audit`. An agency's key sees only its own agency's entries.
      parameters:
        - {name: action, in: query, description: Only this action., schema: {$ref: '#/components/schemas/AuditAction'}}
        - {name: actor, in: query, description: Only what the key or account of this name did., schema: {type: string}}
        - {name: dataset, in: query, description: Only entries about this dataset., schema: {type: string}}
        - {name: subject, in: query, description: 'Only entries about this NGUID, key, watch list, draft, finding or report.', schema: {type: string}}
        - {name: requestId, in: query, description: Only the request with this `X-Request-Id`., schema: {type: string}}
        - {name: since, in: query, description: Only entries from this date or time on., schema: {$ref: '#/components/schemas/Moment'}}
        - {name: until, in: query, description: Only entries before this date or time., schema: {$ref: '#/components/schemas/Moment'}}
        - {name: after, in: query, description: The `next` of the page before., schema: {type: string, pattern: '^[0-9]{0,18}$'}}
        - {name: limit, in: query, description: The maximum number of entries on a page., schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        '200':
          description: A page of entries, newest first.
          content:
            application/json: {schema: {$ref: '#/components/schemas/AuditPage'}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/compare:
    post:
      operationId: compare
      tags: [Data]
      summary: Match an ALI extract or an MSAG against the GIS data
      description: A heavy job, with scope `read`. The file is held in memory, and none of its rows is kept or logged.
      parameters:
        - {name: dataset, in: query, description: The datasets to compare with. The default is all of them., schema: {type: array, items: {type: string}}}
        - {name: layout, in: query, description: The layout of a fixed-width file. By default it is detected., schema: {type: string, enum: [ali, msag]}}
        - {name: column, in: query, description: 'What a column holds, as `HEADER=FIELD`, or `FROM-TO=FIELD` in fixed-width text.', schema: {type: array, items: {type: string}}}
        - {name: scorecard, in: query, description: Whether the match rate may be stored on the dataset's scorecard., schema: {type: boolean, default: true}}
        - {name: limit, in: query, description: The maximum number of failing rows to list in JSON., schema: {type: integer, minimum: 0, maximum: 100000, default: 1000}}
        - {name: format, in: query, description: '`csv` gives every failing row, and nothing else. `both` is the JSON, with that CSV as one more member.', schema: {type: string, enum: [json, csv, both]}}
      requestBody:
        required: true
        content:
          text/csv:
            schema: {type: string, format: binary}
            example: "Low,High,Parity,Street,Community\n1,59,O,MAPLE ST,FERNHOLLOW\n"
          application/octet-stream:
            schema: {type: string, format: binary, description: 'CSV, an .xlsx workbook or fixed-width text.'}
      responses:
        '200':
          description: The comparison.
          headers:
            X-Match-Rate-Stored: {description: Whether the match rate was stored on the dataset's scorecard., schema: {type: boolean}}
          content:
            application/json: {schema: {$ref: '#/components/schemas/Comparison'}}
            text/csv: {schema: {type: string}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /DiscrepancyReports/Versions:
    get:
      operationId: reportVersions
      tags: [Reports]
      summary: The versions of the reporting service
      responses:
        '200':
          description: The versions, and this build.
          content: {application/json: {schema: {$ref: '#/components/schemas/ServiceVersions'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /DiscrepancyReports/v1/Reports:
    post:
      operationId: fileReport
      tags: [Reports]
      summary: File a report
      description: It needs a key unless the server listens only on localhost. A report that is sent twice is filed only once.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Filing'}
            example:
              reportType: GisDiscrepancyReport
              problem: AddressRange
              problemSeverity: Moderate
              discrepancyReportId: '1001'
              discrepancyReportSubmitTimeStamp: '2031-07-01T10:00:00-05:00'
              reportingAgencyName: carrier.example
              reportingContactJcard: '["vcard",[["fn",{},"text","Provisioning desk"]]]'
              location: 64 Maple Street, Fernhollow
      responses:
        '201': {$ref: '#/components/responses/ReportStatus'}
        4XX: {$ref: '#/components/responses/ReportRefused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /DiscrepancyReports/v1/StatusUpdates:
    get:
      operationId: pollReportStatus
      tags: [Reports]
      summary: Get the status of an open report
      parameters: &reportNames
        - {name: agencyName, in: query, required: true, description: The report's `reportingAgencyName`., schema: {type: string}, example: carrier.example}
        - {name: discrepancyReportId, in: query, required: true, description: The id that the reporter gave the report., schema: {type: string}, example: example-1}
      responses:
        '200': {$ref: '#/components/responses/ReportStatus'}
        4XX: {$ref: '#/components/responses/ReportRefused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /DiscrepancyReports/v1/Resolutions:
    get:
      operationId: pollResolution
      tags: [Reports]
      summary: Fetch a report's resolution
      parameters: *reportNames
      responses:
        '200': {$ref: '#/components/responses/ReportResolution'}
        4XX: {$ref: '#/components/responses/ReportRefused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: postResolution
      tags: [Reports]
      summary: Resolve a report from an agency's own system
      description: It needs a write key of the agency that has the report.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [reportingAgencyName, discrepancyReportId, resolution]
              properties:
                reportingAgencyName: {type: string}
                discrepancyReportId: {type: string}
                resolution: {$ref: '#/components/schemas/ReportOutcome'}
                responseComments: {type: string, maxLength: 4000}
      responses:
        '201': {$ref: '#/components/responses/ReportResolution'}
        4XX: {$ref: '#/components/responses/ReportRefused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/reports:
    get:
      operationId: listReports
      tags: [Reports]
      summary: List an agency's reports
      description: It needs a key with the `read` or `write` scope. A key that is not bound to an agency sees every agency's reports.
      parameters:
        - {name: status, in: query, description: Whether to list the open reports or the resolved ones., schema: {type: string, enum: [open, resolved], default: open}}
        - {name: after, in: query, description: The `next` of the page before., schema: {type: string}}
        - {name: limit, in: query, description: The maximum number of reports on a page., schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
      responses:
        '200':
          description: Open reports come oldest first, and resolved ones newest first.
          content:
            application/json:
              schema:
                type: object
                required: [reports, next]
                properties:
                  reports: {type: array, items: {$ref: '#/components/schemas/Report'}}
                  next: {type: [string, 'null']}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/reports/{id}:
    parameters: &reportId [{name: id, in: path, required: true, description: The report's `id` in the queue., schema: {type: string}}]
    get:
      operationId: getReport
      tags: [Reports]
      summary: Read a report, with the current verdict on its address
      responses:
        '200':
          description: The report.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/ReportDetail'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/reports/{id}/resolution:
    parameters: *reportId
    post:
      operationId: resolveReport
      tags: [Reports]
      summary: Resolve a report
      description: A report is resolved once. A second try gets 409, and so does `EntryAdded` while the address is not valid.
      security: *writers
      parameters:
        - {$ref: '#/components/parameters/Confirm'}
        - {$ref: '#/components/parameters/CheckImpact'}
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [resolution]
              properties:
                resolution: {$ref: '#/components/schemas/ReportOutcome'}
                comments: {type: string, maxLength: 4000}
                nguid: {type: string, description: The record that resolves the report. The reporter is told its address.}
                point: {$ref: '#/components/schemas/RecordBody', description: 'In place of `nguid`, a record to add in the same transaction.'}
                dataset: {type: string, description: The dataset to add `point` to. The default is the `dataset` returned with the report.}
            example: {resolution: NoDiscrepancy, comments: The last house on that road is number 24.}
      responses:
        '200':
          description: The report, now resolved.
          content: {application/json: {schema: {$ref: '#/components/schemas/Report'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets/{name}/drafts:
    parameters: [{$ref: '#/components/parameters/Dataset'}]
    post:
      operationId: createDraft
      tags: [Drafts]
      summary: Upload a dataset's next version as a draft
      description: The body is the whole dataset or its changes, as one file that `lvf import` reads. Its review is a heavy job, which goes on after the reply.
      security: [{bearer: []}, {header: []}]
      parameters:
        - {name: filename, in: query, description: 'The file''s name, which is shown in messages and in the version history.', schema: {type: string}}
        - {name: schema, in: query, description: The built-in GIS schema to read the file with. By default it is detected., schema: {type: string}}
        - {name: crs, in: query, description: 'The file''s coordinate reference system, such as `EPSG:26911`. It is needed if the file does not say.', schema: {type: string, pattern: '^[A-Za-z]+:[0-9]+$'}}
        - {name: set, in: query, description: 'A value for records that lack one, as `ELEMENT=VALUE`.', schema: {type: array, items: {type: string, pattern: '='}}}
        - {name: overwriteEdits, in: query, description: Let the file replace records that were edited through the API. Otherwise those edits are kept., schema: {type: boolean, default: false}}
        - {name: changes, in: query, description: 'The file holds only what changed. Its rows add, replace or retire records by NGUID, and the rest stay.', schema: {type: boolean, default: false}}
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {type: string, format: binary}}
      responses:
        '202': {$ref: '#/components/responses/Reviewing'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets/{name}/renames:
    parameters: [{$ref: '#/components/parameters/Dataset'}]
    post:
      operationId: renameStreet
      tags: [Drafts]
      summary: Make a draft that renames a street in a town
      description: Its address points and road segments change together, and keep the old name as an alias. If the town has no such street, the draft's review fails and says so.
      security: [{bearer: []}, {header: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Rename'}
            example: {town: Fernhollow, from: Third Ave, to: Veterans Avenue}
      responses:
        '202': {$ref: '#/components/responses/Reviewing'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/drafts:
    get:
      operationId: listDrafts
      tags: [Drafts]
      summary: List the drafts that the key may see
      description: Scope `read`, and it always needs a key.
      security: [{bearer: []}, {header: []}]
      responses:
        '200':
          description: Newest first.
          content:
            application/json:
              schema:
                type: object
                required: [drafts, canWrite]
                properties:
                  canWrite: {type: boolean, description: Whether the key may upload and change drafts.}
                  drafts: {type: array, items: {$ref: '#/components/schemas/DraftHeading'}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/drafts/{id}:
    parameters: [{$ref: '#/components/parameters/Draft'}]
    get:
      operationId: getDraft
      tags: [Drafts]
      summary: See what publishing a draft would do
      description: Scope `read`, and it always needs a key.
      security: [{bearer: []}, {header: []}]
      responses:
        '200':
          description: The draft. Poll while its `state` is `reviewing`.
          content: {application/json: {schema: {$ref: '#/components/schemas/Draft'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteDraft
      tags: [Drafts]
      summary: Delete a draft
      security: [{bearer: []}, {header: []}]
      responses:
        '204': {description: 'It is gone, and its review stops. A version that it made stays.'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/drafts/{id}/review:
    parameters: [{$ref: '#/components/parameters/Draft'}]
    post:
      operationId: reviewDraft
      tags: [Drafts]
      summary: Review a draft again, optionally with new settings for reading its file
      description: Settings that the body leaves out keep their values.
      security: [{bearer: []}, {header: []}]
      requestBody:
        content:
          application/json:
            schema:
              allOf:
                - $ref: '#/components/schemas/Reading'
                - type: object
                  properties:
                    columns:
                      description: Corrections to the column mapping, as table, then column, then field. Sending this, even empty, confirms the mappings that the draft shows.
                      type: object
                      additionalProperties: {type: object, additionalProperties: {type: string}}
            example: {columns: {points: {SUFFIX: STS}}, set: {A2: Tamarack County}}
      responses:
        '202': {$ref: '#/components/responses/Reviewing'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/drafts/{id}/publish:
    parameters: [{$ref: '#/components/parameters/Draft'}]
    post:
      operationId: publishDraft
      tags: [Drafts]
      summary: Make a draft the dataset's next version
      description: A heavy job. It gets 409 unless the draft is `ready`, is not `barred`, and has no `objections` or is forced.
      security: [{bearer: []}, {header: []}]
      parameters:
        - {name: force, in: query, description: Publish despite the draft's `objections`., schema: {type: boolean, default: false}}
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                force: {type: boolean, description: Publish despite the objections.}
                review: {type: integer, description: The draft's `review` as you saw it. You get 409 if it has been reviewed again since.}
            example: {force: false}
      responses:
        '200':
          description: It is committed. A draft that changes nothing makes no new version.
          content: {application/json: {schema: {$ref: '#/components/schemas/VersionMade'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets/{name}/rollback:
    parameters: [{$ref: '#/components/parameters/Dataset'}]
    post:
      operationId: rollBack
      tags: [Drafts]
      summary: Go back to an earlier version
      description: A heavy job. It may change only the records of the key's agency. It makes a new version, unless `to` is given and no record would change.
      security: [{bearer: []}, {header: []}]
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Rollback'}
            example: {to: 1}
      responses:
        '200':
          description: It is committed.
          content: {application/json: {schema: {$ref: '#/components/schemas/VersionMade'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets/{name}/rollback/preview:
    parameters: [{$ref: '#/components/parameters/Dataset'}]
    post:
      operationId: previewRollback
      tags: [Drafts]
      summary: See what a rollback would do
      description: A heavy job, which changes nothing.
      security: [{bearer: []}, {header: []}]
      requestBody:
        content:
          application/json:
            schema: {$ref: '#/components/schemas/Rollback'}
            example: {to: 1}
      responses:
        '200':
          description: The changes and their impact.
          content: {application/json: {schema: {$ref: '#/components/schemas/RollbackPreview'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/datasets/{name}/accepted-findings:
    parameters: [{$ref: '#/components/parameters/Dataset'}]
    get:
      operationId: listAcceptedFindings
      tags: [Data]
      summary: List the findings that have been accepted
      responses:
        '200':
          description: In order of id.
          content:
            application/json:
              schema:
                type: object
                required: [accepted]
                properties:
                  accepted: {type: array, items: {$ref: '#/components/schemas/Acceptance'}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    post:
      operationId: acceptFinding
      tags: [Drafts]
      summary: Accept a finding, with a reason
      description: >-
        Send the finding as it was given, with `reason` added. It stays accepted through later imports. The key's
        agency must have records in the dataset. Where agencies share one, the finding must be about its own record.
      security: [{bearer: []}, {header: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [id, reason]
              properties:
                id: {type: string, pattern: '^[0-9a-f]{16}$'}
                reason: {type: string, minLength: 1, maxLength: 500}
                records: {type: integer, minimum: 1, description: How many records share the finding. The default is 1.}
                message: {type: string}
                kind: {type: [string, 'null'], description: This and the next three are needed in a dataset that agencies share.}
                nguid: {type: string}
                related: {type: array, items: {type: string}}
                location: {oneOf: [{$ref: '#/components/schemas/Position'}, {type: 'null'}]}
            example: {id: 0123456789abcdef, reason: Two doors share this number.}
      responses:
        '200':
          description: It is accepted.
          content: {application/json: {schema: {$ref: '#/components/schemas/Acceptance'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: reopenFinding
      tags: [Drafts]
      summary: Reopen a finding that was accepted
      security: [{bearer: []}, {header: []}]
      parameters:
        - {name: id, in: query, required: true, description: The finding's id., schema: {type: string}}
      responses:
        '204': {description: The finding is open again.}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/watchlists:
    get:
      operationId: listWatchlists
      tags: [Watch lists]
      summary: List the key's watch lists
      security: [{bearer: []}, {header: []}]
      responses:
        '200':
          description: In order of name.
          content:
            application/json:
              schema:
                type: object
                required: [watchlists]
                properties:
                  watchlists: {type: array, items: {$ref: '#/components/schemas/Watchlist'}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/watchlists/{name}:
    parameters: [{$ref: '#/components/parameters/Watchlist'}]
    get:
      operationId: getWatchlist
      tags: [Watch lists]
      summary: Describe a watch list
      security: [{bearer: []}, {header: []}]
      responses:
        '200': {$ref: '#/components/responses/Watchlist'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: putWatchlist
      tags: [Watch lists]
      summary: Store a watch list
      description: >-
        A heavy job. The body is any list that a batch takes. If both it and the stored list of this name have ids, it is
        merged into that list, whose changes and cursors stay. Otherwise it replaces the list, and its changes.
      security: [{bearer: []}, {header: []}]
      parameters:
        - {name: id, in: query, description: 'The column, or the member of each JSON item, that holds the carrier''s own id for the row.', schema: {type: string, minLength: 1, maxLength: 200}}
        - name: column
          in: query
          description: 'What a column holds, as `HEADER=ROLE`. A role is `text`, `ignore` or an element.'
          schema: {type: array, items: {type: string, pattern: '='}}
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: array, items: {anyOf: [{$ref: '#/components/schemas/ValidationRequest'}, {type: string}]}}
            example: ['12 Maple Street, Fernhollow', '2 Gravel Pit Road, Fernhollow']
          application/x-ndjson: {schema: {type: string, format: binary, description: One request a line.}}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {schema: {type: string, format: binary}}
          text/csv: {schema: {type: string, format: binary, description: 'A header row, with one address column or a column for each part.'}}
      responses:
        '200': {$ref: '#/components/responses/Watchlist'}
        '201': {$ref: '#/components/responses/Watchlist'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteWatchlist
      tags: [Watch lists]
      summary: Delete a watch list
      security: [{bearer: []}, {header: []}]
      responses:
        '204': {description: Its rows and changes are gone.}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/watchlists/{name}/rows:
    parameters: [{$ref: '#/components/parameters/Watchlist'}]
    get:
      operationId: listWatchlistRows
      tags: [Watch lists]
      summary: List a watch list's rows with their current verdicts
      description: If the data has changed, the rows that it may affect are first validated again, as a heavy job.
      security: [{bearer: []}, {header: []}]
      parameters:
        - {name: next, in: query, description: Only the rows with one of these next steps., explode: false, schema: {type: array, minItems: 1, items: {type: string, enum: [accept, confirm, addUnit, fix]}}}
        - {name: followed, in: query, description: 'Only the rows that follow a record, or only those that do not.', schema: {type: boolean}}
        - {name: cursor, in: query, description: The `cursor` of the page before., schema: {type: string}}
        - {name: limit, in: query, description: The maximum number of rows on a page., schema: {type: integer, minimum: 1, maximum: 10000, default: 1000}}
        - {$ref: '#/components/parameters/WatchlistFormat'}
      responses:
        '200':
          description: In order of `row`.
          content:
            application/json: {schema: {$ref: '#/components/schemas/WatchedRows'}}
            text/csv: {schema: {type: string}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/watchlists/{name}/rows/{id}:
    parameters:
      - {$ref: '#/components/parameters/Watchlist'}
      - {name: id, in: path, required: true, description: The carrier's own id for the row., schema: {type: string, minLength: 1, maxLength: 200}, example: '1001'}
    get:
      operationId: getWatchlistRow
      tags: [Watch lists]
      summary: Get the current answer for one row of a watch list
      security: [{bearer: []}, {header: []}]
      responses:
        '200': {$ref: '#/components/responses/WatchedAnswer'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: putWatchlistRow
      tags: [Watch lists]
      summary: Add a row to a watch list, or give it another address
      description: If the address is unchanged, the row keeps its history. `asOf` is refused.
      security: [{bearer: []}, {header: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/ValidationRequest'}
            example: {text: 12 MAPLE ST FERNHOLLOW NH}
      responses:
        '200': {$ref: '#/components/responses/WatchedAnswer'}
        '201': {$ref: '#/components/responses/WatchedAnswer'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteWatchlistRow
      tags: [Watch lists]
      summary: Drop a row from a watch list
      security: [{bearer: []}, {header: []}]
      responses:
        '204': {description: 'The row is gone, and its changes are closed.'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/watchlists/{name}/changes:
    parameters: [{$ref: '#/components/parameters/Watchlist'}]
    get:
      operationId: listWatchlistChanges
      tags: [Watch lists]
      summary: List what has happened to the rows' records, or is planned to
      description: If the data has changed, the rows that it may affect are first validated again, as a heavy job. A cursor from a list that has since been replaced gets 410.
      security: [{bearer: []}, {header: []}]
      parameters:
        - {name: cursor, in: query, description: 'From the last reply. Without one, the changes start from the first.', schema: {type: string}}
        - {name: limit, in: query, description: The maximum number of changes on a page., schema: {type: integer, minimum: 1, maximum: 10000, default: 1000}}
        - {$ref: '#/components/parameters/WatchlistFormat'}
      responses:
        '200':
          description: In the order that they were noticed.
          content:
            application/json: {schema: {$ref: '#/components/schemas/RowChanges'}}
            text/csv: {schema: {type: string}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/watchlists/{name}/move:
    parameters: [{$ref: '#/components/parameters/Watchlist'}]
    post:
      operationId: moveWatchlist
      tags: [Watch lists]
      summary: Give a watch list to another key
      description: Its changes and cursors go with it.
      security: [{bearer: []}, {header: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [key], properties: {key: {type: string, description: The new key's secret.}}}
      responses:
        '200': {$ref: '#/components/responses/Watchlist'}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /v1/watchlists/{name}/webhook:
    parameters: [{$ref: '#/components/parameters/Watchlist'}]
    get:
      operationId: getWebhook
      tags: [Watch lists]
      summary: Show a watch list's webhook, and the status of its latest message
      security: [{bearer: []}, {header: []}]
      responses:
        '200':
          description: The webhook, without its secret.
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    put:
      operationId: putWebhook
      tags: [Watch lists]
      summary: Have the server post to a URL when a watch list has new changes
      description: The server posts a `WebhookMessage`, signed by the Standard Webhooks scheme. If the list has changes already, the first message follows at once. A host that the operator has not listed gets 422.
      security: [{bearer: []}, {header: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: '#/components/schemas/WebhookRequest'}
            example: {url: 'https://hooks.carrier.example/lvf'}
      responses:
        '200':
          description: The earlier webhook was replaced.
          content: {application/json: {schema: {$ref: '#/components/schemas/WebhookWithSecret'}}}
        '201':
          description: The list had no webhook before.
          content: {application/json: {schema: {$ref: '#/components/schemas/WebhookWithSecret'}}}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}
    delete:
      operationId: deleteWebhook
      tags: [Watch lists]
      summary: Delete a watch list's webhook
      security: [{bearer: []}, {header: []}]
      responses:
        '204': {description: A message that was waiting is dropped too.}
        4XX: {$ref: '#/components/responses/Refused'}
        '503': {$ref: '#/components/responses/Unavailable'}

  /health/live:
    get:
      operationId: live
      tags: [Service]
      summary: Whether the process is running
      security: []
      responses:
        '200':
          description: It is.
          content:
            application/json: {schema: {type: object, required: [status], properties: {status: {type: string, enum: [live]}}}}
        4XX: {$ref: '#/components/responses/MalformedHttp'}

  /health/ready:
    get:
      operationId: ready
      tags: [Service]
      summary: Whether addresses can be validated
      security: []
      responses:
        '200':
          description: '`ready`, or `degraded` when the data cannot be confirmed as current.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Readiness'}}}
        4XX: {$ref: '#/components/responses/MalformedHttp'}
        '503':
          description: '`loading`, `empty` or `stopping`.'
          content: {application/json: {schema: {$ref: '#/components/schemas/Readiness'}}}

  /metrics:
    get:
      operationId: metrics
      tags: [Service]
      summary: Prometheus metrics
      security: []
      responses:
        '200': {description: The metrics., content: {application/openmetrics-text: {schema: {type: string}}}}
        4XX: {$ref: '#/components/responses/MalformedHttp'}

  /openapi.yaml:
    get:
      operationId: openapi
      tags: [Service]
      summary: This document
      security: []
      responses:
        '200': {description: This document., content: {application/yaml: {}}}
        4XX: {$ref: '#/components/responses/MalformedHttp'}

  /openapi.json:
    get:
      operationId: openapiJson
      tags: [Service]
      summary: This document, as JSON
      security: []
      responses:
        '200': {description: This document., content: {application/json: {schema: {type: object, additionalProperties: true}}}}
        4XX: {$ref: '#/components/responses/MalformedHttp'}

webhooks:
  watchlistChanged:
    post:
      operationId: watchlistChanged
      tags: [Watch lists]
      summary: What lvf posts to your webhook when a watch list has new changes
      description: The message is signed by the Standard Webhooks scheme. It does not contain the changes, so fetch them with your cursor.
      security: []
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/WebhookMessage'}}}
      responses:
        2XX: {description: You have accepted the message. After any other status but 410 it is sent again later.}
        '410': {description: You want no more messages. None is sent until the webhook is set again.}

components:
  securitySchemes:
    bearer: {type: http, scheme: bearer}
    header: {type: apiKey, in: header, name: X-API-Key}

  parameters:
    Dataset: {name: name, in: path, required: true, description: The dataset's name., schema: {type: string}, example: demo}
    Nguid: {name: nguid, in: path, required: true, description: The record's NENA globally unique id (NGUID)., schema: {type: string}, example: 'urn:emergency:uid:gis:SSAP:12:demo.example'}
    Draft: {name: id, in: path, required: true, description: The draft's id., schema: {type: string}}
    Watchlist: {name: name, in: path, required: true, description: The name that you gave the watch list., schema: {type: string}, example: subscribers}
    WatchlistFormat: {name: format, in: query, description: The format of the reply. CSV has everything after the cursor and ignores `limit`., schema: {type: string, enum: [json, csv]}}
    Confirm:
      name: confirm
      in: query
      description: The kinds of concern that you have checked and want to override. If the server has any other concern, it saves nothing and replies 409 with `concerns`.
      explode: false
      schema: {type: array, items: {$ref: '#/components/schemas/ConcernKind'}}
    CheckImpact:
      name: checkImpact
      in: query
      description: Also raise a concern for each address that would stop being valid or go to another PSAP, and for a new street or town whose name is close to an existing one.
      schema: {type: boolean, default: false}
    IfMatch:
      {name: If-Match, in: header, required: true, description: 'The ETag from when you read the record. The reply is 412 if the record has changed since, and 428 if this header is missing.', schema: {type: string}, example: '*'}

  requestBodies:
    LostQuery:
      required: true
      content:
        application/octet-stream: {schema: {type: string, format: binary}}
        application/xml: {schema: {type: string, format: binary}}
        application/lost+xml:
          schema: {type: string, format: binary}
          example: <listServices xmlns="urn:ietf:params:xml:ns:lost1"/>
    Record:
      required: true
      content:
        application/json:
          schema: {$ref: '#/components/schemas/RecordBody'}
          example:
            address: {country: US, A1: NH, A2: Tamarack County, A3: Fernhollow, HNO: '62', RD: Maple, STS: Street}
            location: {latitude: 44.9939, longitude: -71.3937}

  responses:
    Record:
      description: The record.
      headers:
        ETag: {description: Send it in If-Match to change the record., schema: {type: string}}
      content:
        application/json:
          schema: {$ref: '#/components/schemas/Record'}
          example:
            nguid: 'urn:emergency:uid:gis:SSAP:12:demo.example'
            layer: addressPoint
            dataset: demo
            version: 1
            edited: false
            agency: demo.example
            status: active
            effective: null
            expires: null
            address: {country: US, A1: NH, A2: Tamarack County, A3: Fernhollow, RD: Maple, STS: Street, HNO: '12', PCN: Fernhollow, PC: '03999'}
            fullAddress: '12 Maple Street, Fernhollow, NH 03999'
            location: {latitude: 44.99391, longitude: -71.402982}
            elevation: null
            aliases: []
            replacedBy: null
            attributes: {}
    Reviewing:
      description: The review has begun.
      headers:
        Location: {description: The draft., schema: {type: string}}
      content: {application/json: {schema: {$ref: '#/components/schemas/DraftHeading'}}}
    Watchlist:
      description: The list.
      content: {application/json: {schema: {$ref: '#/components/schemas/Watchlist'}}}
    WatchedAnswer:
      description: The row's answer, and its status in the list.
      content: {application/json: {schema: {$ref: '#/components/schemas/WatchedAnswer'}}}
    Refused:
      description: The request was refused. The problem's `code` says why.
      content: {application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}}
    ReportStatus:
      description: The agency that has the report, and when to expect its answer.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ReportStatus'}
    ReportResolution:
      description: The resolution, which is also what a call-back posts.
      content:
        application/json:
          schema: {$ref: '#/components/schemas/ReportResolution'}
    ReportRefused:
      description: The request was refused, and the problem's `code` says why. These routes also use NENA i3's statuses 454 and 470 to 475.
      content: {application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}}
    MalformedHttp:
      description: The request is not valid HTTP, or its headers are too large. The reply has no body.
    Unavailable:
      description: No data is loaded, the server is at capacity, or the route needs the database and it is down.
      content: {application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}}

  schemas:
    ValidationRequest:
      description: |
        Send the address in one of four ways: as elements in `address`, as one line in `text`, as a form's lines
        with `city`, `state` and `zip`, or as elements at the top level of this object.
      type: object
      minProperties: 1
      properties:
        address: {$ref: '#/components/schemas/SubmittedAddress'}
        text: {type: string, maxLength: 500, description: The address on one line. It cannot be combined with a street or number element.}
        line1: {type: [string, 'null'], maxLength: 500, description: The first line of a form. `address1` to `address3` are accepted too.}
        line2: {type: [string, 'null'], maxLength: 500}
        line3: {type: [string, 'null'], maxLength: 500}
        lines: {$ref: '#/components/schemas/FormLines'}
        city: {$ref: '#/components/schemas/ElementValue'}
        state: {$ref: '#/components/schemas/ElementValue'}
        zip: {$ref: '#/components/schemas/ElementValue'}
        asOf: {$ref: '#/components/schemas/Moment'}
        maxSuggestions: {$ref: '#/components/schemas/MaxSuggestions'}
        location: {$ref: '#/components/schemas/Position', description: Where the caller is. The reply has a warning if this is far from the match.}
      additionalProperties: true
    TextRequest:
      type: object
      required: [text]
      properties:
        text: {type: string, maxLength: 500, description: The address on one line.}
        asOf: {$ref: '#/components/schemas/Moment'}
    FormLines: {description: The lines of a form., type: array, maxItems: 10, items: {type: [string, 'null'], maxLength: 500}}
    PidfMethod:
      description: The `method` of a PIDF-LO reply, such as `Manual`. The default is `Derived`.
      type: string
      pattern: '^[A-Za-z0-9._-]{1,100}$'
    Moment:
      description: Use the records in force at this date or time. The default is now. A time with no offset is in UTC.
      anyOf: [{type: string, format: date-time}, {type: string, format: date}]
    MaxSuggestions: {description: The maximum number of suggestions. The default is 5., type: integer, minimum: 0, maximum: 50}
    SubmittedAddress:
      description: |
        An address as civic elements. The common ones are listed here, and any other `Element` may be added. Keys may be
        in any letter case, or be plain names such as `streetName`, `houseNumber`, `city` and `zip`.
        An empty string means that the element must be blank. A missing key or `null` is not tested.
      type: object
      properties:
        country: {$ref: '#/components/schemas/ElementValue', description: The two-letter country code.}
        A1: {$ref: '#/components/schemas/ElementValue', description: The state or province.}
        A2: {$ref: '#/components/schemas/ElementValue', description: The county.}
        A3: {$ref: '#/components/schemas/ElementValue', description: The municipality.}
        A4: {$ref: '#/components/schemas/ElementValue', description: The unincorporated community.}
        PRD: {$ref: '#/components/schemas/ElementValue', description: The direction before the street name.}
        STP: {$ref: '#/components/schemas/ElementValue', description: The street type before the name.}
        RD: {$ref: '#/components/schemas/ElementValue', description: The street name.}
        STS: {$ref: '#/components/schemas/ElementValue', description: The street type after the name.}
        POD: {$ref: '#/components/schemas/ElementValue', description: The direction after the street name.}
        HNO: {$ref: '#/components/schemas/ElementValue', description: The house number.}
        HNS: {$ref: '#/components/schemas/ElementValue', description: The house number's suffix.}
        FLR: {$ref: '#/components/schemas/ElementValue', description: The floor.}
        UNIT: {$ref: '#/components/schemas/ElementValue', description: The unit as one value.}
        UNIT_PRETYPE: {$ref: '#/components/schemas/ElementValue', description: The type of unit.}
        UNIT_VALUE: {$ref: '#/components/schemas/ElementValue', description: The unit's number or letter.}
        PCN: {$ref: '#/components/schemas/ElementValue', description: The postal community.}
        PC: {$ref: '#/components/schemas/ElementValue', description: The postal code.}
        lines: {$ref: '#/components/schemas/FormLines'}
      additionalProperties: {$ref: '#/components/schemas/ElementValue'}
    ElementValue: {type: [string, number, 'null'], maxLength: 500}
    Address:
      description: Civic elements by their PIDF-LO names. An element is an empty string if only its being blank distinguishes this record from another.
      type: object
      propertyNames: {$ref: '#/components/schemas/Element'}
      additionalProperties: {type: string}
    Element:
      description: The name of a civic address element, as in PIDF-LO and NENA's CLDXF.
      type: string
      enum: [country, A1, A2, A3, A4, A5, ADDCODE, RD, PRM, PRD, STP, STPS, STS, POD, POM, DT, HNO, HNP, HNS, MP,
             SITE, SUBSITE, BLD, WING, FLR, UNIT, UNIT_PRETYPE, UNIT_VALUE, ROOM, SECTION, ROW, SEAT, PN, PCN, PC, PCE,
             HNC, LOC, PLC, NAM, LMK, LMKP, A6, POBOX, RDSEC, RDBR, RDSUBBR]
    Latitude: {type: number, minimum: -90, maximum: 90}
    Longitude: {type: number, minimum: -180, maximum: 180}
    Position:
      type: object
      required: [latitude, longitude]
      properties: {latitude: {$ref: '#/components/schemas/Latitude'}, longitude: {$ref: '#/components/schemas/Longitude'}}
    Layer: {type: string, enum: [addressPoint, roadCenterline, serviceBoundary]}
    DataVersion: {type: integer, description: 'Goes up with every import, edit and rollback. Also in the X-Data-Version header.'}

    Answer:
      type: object
      required: [valid, reason, message, next, resolved, elements, match, suggestions, duplicates, places, warnings, psap, revalidateAfter, dataVersion]
      properties:
        valid: {type: boolean, description: 'Whether the address, exactly as sent, matches one record.'}
        reason: {enum: [null, noMatch, ambiguous, missingElement, malformedElement, outsideCoverage], description: Why it is not valid.}
        message: {type: string, description: The verdict in a sentence.}
        next:
          description: |
            `accept`: store `resolved`. `confirm`: show it to a person first, because it corrects a mistake or has a unit
            that the building's records lack. `addUnit`: the building has units, and none was given. `fix`: nothing can be stored.
          type: string
          enum: [accept, confirm, addUnit, fix]
        resolved: {oneOf: [{$ref: '#/components/schemas/Resolved'}, {type: 'null'}], description: The address to store. Null unless the address is valid or has a confident suggestion.}
        elements:
          description: The verdict on each element.
          type: object
          required: [valid, invalid, unchecked]
          properties:
            valid: {type: array, items: {$ref: '#/components/schemas/Element'}}
            invalid: {type: array, maxItems: 1, items: {$ref: '#/components/schemas/Element'}}
            unchecked: {type: array, items: {$ref: '#/components/schemas/Element'}}
        match: {oneOf: [{$ref: '#/components/schemas/Match'}, {type: 'null'}], description: The record that a valid address matches.}
        suggestions: {type: array, items: {$ref: '#/components/schemas/Suggestion'}, description: 'Valid addresses that may have been meant, best first.'}
        duplicates:
          description: Records that all have the intended address. None is a valid match, because no address tells them apart.
          type: array
          maxItems: 50
          items: {$ref: '#/components/schemas/Match'}
        places: {type: array, maxItems: 10, items: {$ref: '#/components/schemas/Place'}, description: The intersections or blocks that the text names.}
        warnings: {type: array, items: {$ref: '#/components/schemas/Warning'}}
        psap: {oneOf: [{$ref: '#/components/schemas/Psap'}, {type: 'null'}], description: The PSAP that serves the match.}
        revalidateAfter: {type: [string, 'null'], format: date-time, description: 'When the verdict, the resolved record or its PSAP''s boundary is next planned to change.'}
        dataVersion: {$ref: '#/components/schemas/DataVersion'}
    Psap:
      type: object
      required: [nguid, displayName, uri, serviceNumber]
      properties:
        nguid: {type: string}
        displayName: {type: [string, 'null']}
        uri: {type: string}
        serviceNumber: {type: [string, 'null']}
    Place:
      description: An intersection or block. It is never valid.
      type: object
      required: [kind, label, location, psap, nearest]
      properties:
        kind: {type: string, enum: [intersection, block]}
        label: {type: string}
        location: {$ref: '#/components/schemas/Position'}
        psap: {oneOf: [{$ref: '#/components/schemas/Psap'}, {type: 'null'}]}
        nearest: {type: array, maxItems: 5, items: {$ref: '#/components/schemas/Nearby'}, description: 'Valid addresses, nearest first.'}
    Nearby:
      allOf:
        - $ref: '#/components/schemas/Match'
        - type: object
          required: [distanceMeters]
          properties: {distanceMeters: {type: number}}
    Match:
      description: An address on record. If you validate its `address`, you get the same NGUID, unless it is listed under `duplicates`.
      type: object
      required: [nguid, layer, address, fullAddress, location]
      properties:
        nguid: {type: string}
        layer: {$ref: '#/components/schemas/Layer'}
        address: {$ref: '#/components/schemas/Address'}
        fullAddress: {type: string}
        location: {$ref: '#/components/schemas/Position', description: 'On a road it is interpolated, on the correct side.'}
        accessPoint: {$ref: '#/components/schemas/Position', description: 'Where the driveway or path meets the road, if the record says.'}
        pointDescription: {type: string, description: 'What the point was placed on, if the record says.', examples: [frontDoor, Structure]}
    Resolved:
      description: The address to store, which keeps the floor, unit or note that you sent. It is given for a valid address or a confident suggestion.
      allOf:
        - $ref: '#/components/schemas/Match'
        - type: object
          required: [unverified, psap, msag]
          properties:
            unverified:
              description: The elements of `address` that come from the caller, and that no record confirms.
              type: array
              items: {$ref: '#/components/schemas/Element'}
            psap: {oneOf: [{$ref: '#/components/schemas/Psap'}, {type: 'null'}]}
            msag: {oneOf: [{$ref: '#/components/schemas/MsagValues'}, {type: 'null'}], description: The record's legacy values. Null if it has none.}
    MsagValues:
      type: object
      required: [street, community, esn]
      properties:
        street: {type: [string, 'null']}
        community: {type: [string, 'null']}
        esn: {type: [string, 'null']}
    Suggestion:
      allOf:
        - $ref: '#/components/schemas/Match'
        - type: object
          required: [score, confident, change, veto, corrections]
          properties:
            score: {type: integer, minimum: 0, maximum: 100, description: It orders suggestions. It is not a probability.}
            confident: {type: boolean, description: Safe to accept without review. Only the first suggestion can be.}
            change:
              description: '`form` is the same address written another way, such as St for Street. `slip` corrects a mistake. `guess` is any suggestion that is not confident.'
              type: string
              enum: [form, slip, guess]
            veto:
              description: The first rule that keeps it from being confident.
              enum: [null, otherNumber, otherPlace, otherDirection, otherStreet, otherUnit, unreadWords, twoConflicts, manySlips,
                     streetExists, rival, notAllRead, farAway]
            corrections: {type: array, items: {$ref: '#/components/schemas/Correction'}}
    Correction:
      type: object
      required: [element, submitted, suggested, reason]
      properties:
        element: {$ref: '#/components/schemas/Element'}
        submitted: {type: [string, 'null']}
        suggested: {type: [string, 'null']}
        reason: {type: string, examples: [spelling, abbreviation, missingType, formerAddress]}
        since: {type: string, format: date-time, description: When a former address went out of force.}
        from: {type: string, format: date-time, description: When a future address comes into force.}
    Warning:
      type: object
      required: [code, message]
      properties:
        code:
          type: string
          enum: [unknownKey, unreadableCoordinate, outsideRegistry, retiredElement, subaddressUnchecked, farFromMatch,
                 identicalRecords, formerAddress, futureAddress, searchIncomplete]
        element: {$ref: '#/components/schemas/Element'}
        message: {type: string}
    Completion:
      type: object
      required: [kind, nguid, layer, address, fullAddress, location]
      properties:
        kind:
          description: |
            A `street` still needs its number. A `building` has no record of its own, and still needs its unit.
            An intersection's or block's `address` has only its town.
          type: string
          enum: [address, building, street, intersection, block]
        units: {type: integer, description: 'How many units are on record, if the entry stands for a whole building.'}
        nguid: {type: [string, 'null'], description: Only an address has one.}
        layer: {enum: [addressPoint, roadCenterline, null]}
        address: {$ref: '#/components/schemas/Address'}
        fullAddress: {type: string}
        location: {$ref: '#/components/schemas/Position'}

    BatchResult:
      description: The result for one row. It has `error` if the row could not be read, and is otherwise an answer.
      oneOf: [{$ref: '#/components/schemas/BatchAnswer'}, {$ref: '#/components/schemas/BatchError'}]
    BatchRow:
      type: object
      required: [row]
      properties:
        row: {type: integer, description: 'The line of the file, the row of the sheet or the place in the array, from 1.'}
        cells: {type: array, items: {type: string}, description: 'A table''s own cells, in the order of the summary''s `columns`.'}
    BatchAnswer:
      allOf: [{$ref: '#/components/schemas/BatchRow'}, {$ref: '#/components/schemas/Answer'}]
    BatchError:
      allOf:
        - $ref: '#/components/schemas/BatchRow'
        - type: object
          required: [error, next, resolved]
          properties:
            error: {type: string, description: Why the row could not be read.}
            next: {type: string, enum: [fix]}
            resolved: {type: 'null'}
    ListColumn:
      type: object
      required: [name, role]
      properties:
        name: {type: string, description: The column's header.}
        role: {type: string, description: 'What it was read as: `text`, `ignore` or an element.'}
    BatchSummary:
      type: object
      required: [rows, valid, correctable, needsReview, unreadable, changes, matchPercent, correctedPercent, targetPercent,
                 meetsTarget, failingElements, streets, firstFailures, columns, notes]
      additionalProperties: false
      properties:
        rows: {type: integer, description: The sum of the next four.}
        valid: {type: integer}
        correctable: {type: integer, description: 'Not valid, but with a confident correction.'}
        needsReview: {type: integer}
        unreadable: {type: integer}
        changes:
          description: The rows that are not valid, by their first suggestion's `change`. `form` and `slip` add up to `correctable`.
          type: object
          required: [form, slip, guess]
          properties: {form: {type: integer}, slip: {type: integer}, guess: {type: integer}}
        matchPercent: {type: number, description: 'The valid rows among all rows, rounded down to a tenth.'}
        correctedPercent: {type: number, description: What it would be with the confident corrections.}
        targetPercent: {type: integer, description: 'Always 98: the share of valid rows at which a list passes.'}
        meetsTarget: {type: boolean}
        failingElements: {type: object, additionalProperties: {type: integer}, description: How many rows fail at each element.}
        streets:
          description: The ten with the most failures.
          type: array
          items:
            type: object
            required: [street, failures, correctable]
            properties: {street: {type: string}, failures: {type: integer}, correctable: {type: integer}}
        firstFailures:
          description: The first hundred rows that are not valid.
          type: array
          items: {$ref: '#/components/schemas/BatchFailure'}
        columns:
          description: How a table's columns were read.
          type: array
          items: {$ref: '#/components/schemas/ListColumn'}
        notes: {type: array, items: {type: string}, description: What was assumed about the file.}
    BatchFailure:
      type: object
      required: [row, address, element, message, correction, confident, change, request]
      properties:
        row: {type: integer}
        address: {type: [string, 'null']}
        element: {type: [string, 'null']}
        message: {type: string}
        correction: {type: [string, 'null']}
        confident: {type: boolean}
        change: {enum: [null, form, slip, guess]}
        request: {oneOf: [{$ref: '#/components/schemas/RepeatRequest'}, {type: 'null'}], description: A validation request that gets this verdict again. Null if the row is unreadable or repeats an element.}
    RepeatRequest:
      type: object
      properties:
        text: {type: string}
        address: {$ref: '#/components/schemas/Address'}
        asOf: {type: string, format: date-time}
    Map:
      type: object
      required: [bounds, points, roads, boundaries, sampled, dataVersion]
      properties:
        bounds: {type: array, items: {type: number}, minItems: 4, maxItems: 4, description: The box around all of the data.}
        points:
          type: array
          items:
            type: object
            required: [number, at]
            additionalProperties: false
            properties: {number: {type: string}, at: {type: array, items: {type: number}, minItems: 2, maxItems: 2}}
        roads:
          type: array
          items:
            type: object
            required: [name, line]
            properties: {name: {type: string}, line: {$ref: '#/components/schemas/Paths'}}
        boundaries:
          type: array
          items:
            type: object
            required: [name, service, psap, rings]
            properties:
              name: {type: [string, 'null']}
              service: {type: string}
              psap: {type: boolean}
              rings: {$ref: '#/components/schemas/Paths'}
        sampled: {type: array, items: {type: string, enum: [points, roads, boundaries]}, description: The layers that have more than is given.}
        dataVersion: {$ref: '#/components/schemas/DataVersion'}

    RecordBody:
      description: An address point has `address` and `location`. A road segment has `street`, `left`, `right` and `line`.
      type: object
      properties:
        nguid: {type: string}
        agency: {type: [string, 'null'], description: NENA's DiscrpAgID.}
        status: {type: string, enum: [active, proposed, retired, unofficial]}
        effective: {type: [string, 'null'], format: date-time}
        expires: {type: [string, 'null'], format: date-time}
        address: {$ref: '#/components/schemas/Address'}
        location: {$ref: '#/components/schemas/Position'}
        elevation: {type: [number, 'null']}
        replacedBy: {type: [string, 'null'], description: The NGUID to use instead of a former or unofficial address.}
        street: {$ref: '#/components/schemas/Address'}
        left: {$ref: '#/components/schemas/RoadSide'}
        right: {$ref: '#/components/schemas/RoadSide'}
        line: {$ref: '#/components/schemas/Paths', description: The coordinates of a GeoJSON MultiLineString.}
        aliases: {$ref: '#/components/schemas/Aliases'}
        attributes: {type: object, additionalProperties: {type: string}, description: 'Every other source value, by its NENA field name or its own.'}
    Record:
      required: [nguid, agency, status, effective, expires, attributes]
      allOf:
        - $ref: '#/components/schemas/RecordBody'
        - type: object
          required: [layer, dataset, version, edited]
          properties:
            layer: {$ref: '#/components/schemas/Layer'}
            dataset: {type: [string, 'null']}
            version: {type: [integer, 'null'], description: The version of the dataset that wrote this state.}
            edited: {type: [boolean, 'null'], description: 'Whether it was written through the API. If so, imports keep it unless they are told to overwrite edits.'}
            fullAddress: {type: string}
            serviceUrn: {type: string, description: '`urn:lvf:provisioning` marks a provisioning polygon, which has an empty `serviceUri`.'}
            serviceUri: {type: string}
            serviceNumber: {type: string}
            displayName: {type: string}
            updated: {type: string, format: date-time}
            area: {type: array, items: {$ref: '#/components/schemas/Paths'}, description: The coordinates of a GeoJSON MultiPolygon.}
    ConcernKind: {type: string, enum: [duplicate, farAway, unsplitStreet, similarStreet, similarTown, invalidates, reroutes, stillInvalid, otherAddress]}
    Concern:
      description: A likely mistake in an edit or a resolution. The caller must confirm it before the server saves.
      type: object
      required: [kind, message]
      properties:
        kind: {$ref: '#/components/schemas/ConcernKind'}
        message: {type: string}
        nguid: {type: string, description: 'For a duplicate, the point that already has the address.'}
        proposed: {$ref: '#/components/schemas/Address', description: 'For an unsplit street, its elements.'}
    RoadSide:
      type: object
      required: [from, to, parity]
      properties:
        place: {$ref: '#/components/schemas/Address'}
        from: {type: integer, minimum: 0}
        to: {type: integer, minimum: 0}
        parity: {type: string, enum: [O, E, B, Z]}
        validates: {type: boolean, description: Whether numbers in this range are valid. The default is true.}
        aliases: {$ref: '#/components/schemas/Aliases'}
    Paths:
      type: array
      items: {type: array, items: {type: array, items: {type: number}, minItems: 2, maxItems: 2}}
    Aliases:
      type: array
      items:
        type: object
        required: [kind, name]
        properties: {kind: {type: string, enum: [alias, legacy, msag]}, name: {$ref: '#/components/schemas/Address'}}

    Counts:
      type: object
      required: [addressPoints, roadSegments, serviceBoundaries]
      properties: {addressPoints: {type: integer}, roadSegments: {type: integer}, serviceBoundaries: {type: integer}}
    Dataset:
      allOf:
        - $ref: '#/components/schemas/Counts'
        - type: object
          required: [name, version, updated]
          properties: {name: {type: string}, version: {type: integer}, updated: {type: string, format: date-time}}
    ParameterWarning:
      description: A query parameter that was not used.
      type: object
      required: [code, parameter, message]
      properties:
        code: {type: string, enum: [unknownParameter, repeatedParameter]}
        parameter: {type: string}
        message: {type: string}
    ChangePage:
      type: object
      required: [since, until, checkpoint, changes, next]
      properties:
        since: {type: integer, description: The earlier version.}
        until: {type: integer, description: The version that was the latest when the first page was asked for.}
        checkpoint: {type: string, description: Identifies the `until` version. Send it as the next `since` once the last page is read.}
        changes: {type: array, items: {$ref: '#/components/schemas/RecordChange'}}
        next: {type: [string, 'null'], description: Null on the last page. An earlier page may be short or empty.}
    RecordChange:
      type: object
      required: [nguid, kind, before, after]
      properties:
        nguid: {type: string}
        kind: {type: string, enum: [added, changed, removed], description: A record that was retired is `changed`.}
        before: {oneOf: [{$ref: '#/components/schemas/Record'}, {type: 'null'}]}
        after: {oneOf: [{$ref: '#/components/schemas/Record'}, {type: 'null'}]}
    VersionKind: {type: string, enum: [import, edit, rollback]}
    Version:
      type: object
      required: [version, kind, source, made, restores, added, changed, removed]
      properties:
        version: {type: integer}
        kind: {$ref: '#/components/schemas/VersionKind'}
        source: {type: string, description: 'The files imported, or the name of the key that made an edit. A name is blank without a key.'}
        made: {type: string, format: date-time}
        author: {type: [string, 'null'], description: 'Who made the version: an account, or a key''s name. Private.'}
        restores: {type: [integer, 'null'], description: The version that a rollback went back to.}
        added: {type: integer}
        changed: {type: integer}
        removed: {type: integer}
    QualityReport:
      type: object
      required: [critical, warnings, accepted, findings, skipped]
      properties:
        critical: {type: integer}
        warnings: {type: integer}
        accepted: {type: integer, description: How many findings are left out because they have been accepted.}
        findings: {type: array, items: {$ref: '#/components/schemas/Finding'}}
        skipped: {type: array, items: {type: string}, description: 'The checks that could not be made, and why.'}
    Finding:
      type: object
      required: [kind, severity, nguid, location, message, advice]
      properties:
        id: {type: string, description: It stays the same from one check to the next while the fault is unchanged.}
        kind: {type: string}
        subkind: {type: string, description: 'A narrower name for a finding about a border, such as `borderGap` or `roadEndsApart`.'}
        severity: {type: string, enum: [critical, warning]}
        nguid: {type: string}
        location: {oneOf: [{$ref: '#/components/schemas/Position'}, {type: 'null'}]}
        message: {type: string}
        advice: {type: string}
        related: {type: array, items: {type: string}}
        records: {type: integer, description: 'How many records share the cause. `nguid` is the first, and `related` has up to 19 more.'}
        source: {$ref: '#/components/schemas/Source'}
        relatedSources: {type: array, items: {$ref: '#/components/schemas/Source'}}
    Source:
      description: Where a record is in the file that it came from.
      type: object
      required: [layer, row]
      properties:
        layer: {type: string}
        row: {type: integer}
    Filing:
      description: i3's LostDiscrepancyReport or GisDiscrepancyReport. Other members are kept, and not read.
      type: object
      required: [reportType, problem, problemSeverity, discrepancyReportId, discrepancyReportSubmitTimeStamp,
                 reportingAgencyName, reportingContactJcard]
      properties:
        reportType: {type: string, enum: [LostDiscrepancyReport, GisDiscrepancyReport]}
        problem: {type: string, description: 'One of i3''s tokens for the type, such as BelievedValid or AddressRange.'}
        problemSeverity: {type: string, enum: [Minor, Moderate, Degraded, Impaired, Severe, Critical]}
        problemComments: {type: string, maxLength: 4000}
        discrepancyReportId: {type: string, maxLength: 200}
        discrepancyReportSubmitTimeStamp: {type: string, format: date-time}
        reportingAgencyName: {type: string, maxLength: 200}
        reportingAgentId: {type: string, maxLength: 200}
        reportingContactJcard: {oneOf: [{type: string}, {type: array, items: {}}], description: 'A jCard (RFC 7095), as JSON text or as an array.'}
        resolutionUri: {type: string, description: Called only if the operator has allowed its host.}
        query: {type: string, description: 'LoST: the kind of query, such as findService.'}
        request: {type: string, description: 'LoST: the query that was sent.'}
        response: {type: string, description: 'LoST: its reply.'}
        location: {type: string, description: 'GIS: a line of text, a JSON request, PIDF-LO, or a latitude and longitude.'}
    ReportOutcome: {type: string, enum: [EntryAdded, DiscrepancyCorrected, DataCorrected, NoDiscrepancy, OtherResponse]}
    ReportResolution:
      type: object
      required: [respondingAgencyName, respondingContactJcard, discrepancyReportId, reportingAgencyName,
                 problemService, responseTime, resolution]
      properties:
        respondingAgencyName: {type: string}
        respondingContactJcard: {type: string}
        discrepancyReportId: {type: string}
        reportingAgencyName: {type: string}
        reportingAgentId: {type: string}
        problemService: {type: string, enum: [LoST, GIS]}
        responseTime: {type: string, format: date-time}
        resolution: {$ref: '#/components/schemas/ReportOutcome'}
        responseComments: {type: string}
    ReportStatus:
      type: object
      required: [respondingAgencyName, respondingContactJcard, responseEstimatedReturnTime]
      properties:
        respondingAgencyName: {type: string}
        respondingContactJcard: {type: string}
        responseEstimatedReturnTime: {type: string, format: date-time}
        responseComments: {type: string, description: 'On filing: whether the reporter will be called back.'}
    Report:
      type: object
      required: [id, received, service, problem, severity, reportingAgency, reportId, contact, agency, resolution]
      properties:
        id: {type: string}
        filedBy: {type: [string, 'null'], description: The name of the key that it came with.}
        received: {type: string, format: date-time}
        submitted: {type: string, format: date-time}
        service: {type: string, enum: [LoST, GIS]}
        problem: {type: string}
        severity: {type: string}
        reportingAgency: {type: string, description: As the sender gave it.}
        reportId: {type: string}
        reportingAgent: {type: [string, 'null']}
        contact: {type: string}
        comments: {type: [string, 'null']}
        resolutionUri: {type: [string, 'null']}
        agency: {type: string, description: The agency that must answer the report.}
        fullAddress: {type: [string, 'null']}
        address: {oneOf: [{$ref: '#/components/schemas/Address'}, {type: 'null'}]}
        location: {oneOf: [{$ref: '#/components/schemas/Position'}, {type: 'null'}]}
        isApproximate: {type: boolean, description: The location is only that of a record on the same street or in the same town.}
        near: {type: [string, 'null'], description: The NGUID of the nearby record whose agency got the report.}
        resolution: {oneOf: [{$ref: '#/components/schemas/Resolution'}, {type: 'null'}]}
        callback: {enum: [notAsked, notAllowed, waiting, delivered, failed, null]}
        callbackAttempts: {type: integer}
    Resolution:
      type: object
      required: [outcome, resolvedBy, resolved]
      properties:
        outcome: {$ref: '#/components/schemas/ReportOutcome'}
        comments: {type: [string, 'null']}
        nguid: {type: [string, 'null']}
        resolvedBy: {type: string}
        resolved: {type: string, format: date-time}
    ReportDetail:
      type: object
      required: [report, review, dataset, contents]
      properties:
        report: {$ref: '#/components/schemas/Report'}
        review: {oneOf: [{$ref: '#/components/schemas/ReportReview'}, {type: 'null'}], description: Null if the report names no address.}
        dataset: {type: [string, 'null'], description: Where a new point would belong.}
        contents: {type: [object, 'null'], additionalProperties: true, description: The report as it was sent.}
    ReportReview:
      type: object
      required: [valid, message, proposed, knownAs, leadsTo]
      properties:
        valid: {type: boolean}
        message: {type: [string, 'null']}
        proposed: {$ref: '#/components/schemas/Address', description: The address as a new point would have it.}
        knownAs: {type: [string, 'null'], description: 'The valid address, if the reported one is valid or is only a different way of writing it.'}
        leadsTo: {type: [string, 'null'], description: 'The NGUID of the record that the reported address matches, or is confidently corrected to.'}
    AuditPage:
      type: object
      required: [entries, next]
      properties:
        entries: {type: array, items: {$ref: '#/components/schemas/AuditEntry'}}
        next: {type: [string, 'null'], description: Send it as `after` for the next page. Null on the last.}
    AuditEntry:
      type: object
      required: [id, time, action, actorKind, actor, agency, dataset, subject, version, count, detail, requestId, route, address]
      additionalProperties: false
      properties:
        id: {type: integer}
        time: {type: string, format: date-time}
        action: {$ref: '#/components/schemas/AuditAction'}
        actorKind: {$ref: '#/components/schemas/AuditActorKind'}
        actor: {type: [string, 'null'], description: 'The name of the key, or an account such as `pat@gis1`.'}
        agency: {type: [string, 'null'], description: 'The agency whose audit keys see the entry, in lower case.'}
        dataset: {type: [string, 'null']}
        subject: {type: [string, 'null'], description: 'An NGUID, the name of a key or a watch list, or the id of a draft, finding or report.'}
        version: {type: [integer, 'null'], description: The dataset's version that the action made or is about.}
        count: {type: [integer, 'null'], description: 'How many records, rows or entries the action concerns.'}
        detail: {type: [string, 'null'], description: A few words for a person to read.}
        requestId: {type: [string, 'null'], description: The request's `X-Request-Id`. Null for the command line.}
        route: {type: [string, 'null'], description: 'The method and the path''s pattern, such as `GET /v1/records/{nguid}`.'}
        address: {type: [string, 'null'], description: The client's IP address.}
    AuditActorKind:
      type: string
      description: An API key or client certificate, the account that ran a command, a request with no key, or the server itself.
      enum: [key, account, anonymous, server]
    AuditAction:
      type: string
      enum: [datasetImported, datasetRolledBack, datasetRemoved, recordCreated, recordChanged, recordRetired, draftCreated,
        draftReviewRequested, draftPublished, draftDeleted, findingAccepted, findingReopened, matchRateStored,
        reportFiled, reportResolved, watchlistStored, watchlistMoved, watchlistDeleted, watchedRowStored,
        watchedRowDeleted, webhookSet, webhookDeleted, keyCreated, keyRevoked, privateFieldsRead, entriesLost,
        entriesPruned]
    Scorecard:
      type: object
      required: [datasets]
      properties:
        datasets: {type: array, items: {$ref: '#/components/schemas/DatasetScore'}}
    DatasetScore:
      unevaluatedProperties: false
      allOf:
        - $ref: '#/components/schemas/Dataset'
        - type: object
          required: [ageDays, lastImport, agencies, check, findings, reports, matchRate, trend]
          properties:
            ageDays: {type: integer, description: Whole days since the latest version was made.}
            lastImport: {type: [string, 'null'], format: date-time, description: When a file was last imported or published.}
            agencies: {type: [array, 'null'], items: {type: string}, description: The agencies that maintain its points and roads. Null until its first check.}
            check: {type: string, enum: [current, waiting, tooLarge], description: Whether `findings` are up to date.}
            findings: {oneOf: [{$ref: '#/components/schemas/FindingCounts'}, {type: 'null'}]}
            reports: {oneOf: [{$ref: '#/components/schemas/ReportCounts'}, {type: 'null'}]}
            matchRate: {oneOf: [{$ref: '#/components/schemas/MatchRate'}, {type: 'null'}]}
            trend: {type: array, items: {$ref: '#/components/schemas/VersionScore'}, description: Newest first.}
    VersionScore:
      unevaluatedProperties: false
      allOf:
        - $ref: '#/components/schemas/Counts'
        - type: object
          required: [version, kind, made, findings, reports, matchRates]
          properties:
            version: {type: integer}
            kind: {$ref: '#/components/schemas/VersionKind'}
            made: {type: string, format: date-time}
            findings: {oneOf: [{$ref: '#/components/schemas/FindingCounts'}, {type: 'null'}]}
            reports: {oneOf: [{$ref: '#/components/schemas/ReportCounts'}, {type: 'null'}]}
            matchRates: {type: array, items: {$ref: '#/components/schemas/MatchRate'}}
    FindingCounts:
      type: object
      required: [version, checked, critical, warnings, accepted, betweenDatasets]
      properties:
        version: {type: integer, description: The version that was checked.}
        checked: {type: string, format: date-time}
        critical: {type: integer}
        warnings: {type: integer}
        accepted: {type: integer, description: These are in neither of the other counts.}
        betweenDatasets: {type: boolean, description: 'False if the version had been replaced when it was checked, so that findings between datasets are not counted.'}
    ReportCounts:
      description: 'Open discrepancy reports. For a version, these are the counts when it was made. Only reports that the key may list are counted.'
      type: object
      required: [open, oldest]
      properties:
        open: {type: integer}
        oldest: {type: [string, 'null'], format: date-time, description: When the oldest open report was received.}
    MatchRate:
      description: The totals of a comparison with an ALI extract or an MSAG.
      type: object
      required: [kind, version, compared, rows, pointsPercent, roadsPercent, targetPercent, meetsTarget]
      properties:
        kind: {type: string, enum: [ali, msag]}
        version: {type: integer, description: The version that was compared.}
        compared: {type: string, format: date-time}
        rows: {type: integer}
        pointsPercent: {type: [number, 'null']}
        roadsPercent: {type: [number, 'null']}
        targetPercent: {type: integer}
        meetsTarget: {type: boolean}
    Comparison:
      type: object
      required: [summary, fixes, fixCount, failures, layout, columns, notes]
      properties:
        summary:
          type: object
          required: [kind, rows, matchedPoints, matchedRoads, failing, unreadable, pointsPercent, roadsPercent, targetPercent,
                     meetsTarget, decidedBy, pointCauses, roadCauses]
          additionalProperties: false
          properties:
            kind: {type: string, enum: [ali, msag]}
            rows: {type: integer, description: 'All rows, including the unreadable ones.'}
            matchedPoints: {type: integer}
            matchedRoads: {type: integer}
            failing: {type: integer, description: 'The rows that fail on either layer, or are unreadable.'}
            unreadable: {type: integer}
            pointsPercent: {type: [number, 'null'], description: Rounded down to a tenth. Null if the data has no points.}
            roadsPercent: {type: [number, 'null']}
            targetPercent: {type: integer}
            meetsTarget: {type: boolean}
            decidedBy: {type: array, items: {type: string, enum: [addressPoint, roadCenterline]}, description: The layers whose rates must reach the target.}
            pointCauses: {type: object, additionalProperties: {type: integer}}
            roadCauses: {type: object, additionalProperties: {type: integer}}
        fixes:
          description: Up to 1,000 fixes, ordered by how many rows each would make match.
          type: array
          items:
            type: object
            required: [cause, action, rows, points, roads, stillFailing, firstRow]
            properties:
              cause: {$ref: '#/components/schemas/MissCause'}
              action: {type: string}
              rows: {type: integer, description: How many rows would match on a layer after this fix alone.}
              points: {type: integer}
              roads: {type: integer}
              stillFailing: {type: integer, description: The rows that need it and another fix too.}
              firstRow: {type: integer}
        fixCount: {type: integer, description: 'How many fixes there are, listed or not.'}
        csv: {type: string, description: 'With `format=both`, what `format=csv` would give.'}
        failures:
          type: array
          items:
            type: object
            required: [row, address, unreadable, points, roads]
            properties:
              row: {type: integer}
              address: {type: [string, 'null']}
              unreadable: {type: [string, 'null']}
              points: {oneOf: [{$ref: '#/components/schemas/Miss'}, {type: 'null'}]}
              roads: {oneOf: [{$ref: '#/components/schemas/Miss'}, {type: 'null'}]}
        layout: {type: [string, 'null'], description: The fixed-width layout that was used.}
        columns:
          type: array
          items: {type: object, required: [source, field], properties: {source: {type: string}, field: {type: string}}}
        notes: {type: array, items: {type: string}}
    MissCause: {type: string, enum: [street, community, range, parity, esn]}
    Miss:
      description: Why a row fails on a layer. Null if it matches there, or the data lacks the layer.
      type: object
      required: [cause, message, nearest]
      properties:
        cause: {$ref: '#/components/schemas/MissCause'}
        message: {type: string}
        nearest: {oneOf: [{$ref: '#/components/schemas/NearestRecord'}, {type: 'null'}]}
    NearestRecord:
      type: object
      required: [address, nguid]
      properties: {address: {type: string}, nguid: {type: string}}
    Acceptance:
      type: object
      required: [id, records, message, reason, made]
      properties:
        id: {type: string}
        records: {type: integer, description: 'If more records come to share the cause, the finding is open again.'}
        message: {type: string}
        reason: {type: string}
        made: {type: string, format: date-time}
        agency: {type: [string, 'null'], description: The agency that accepted it. Null if that was not recorded.}
        author:
          type: [string, 'null']
          description: The name of the key. It is shown to that agency's keys, and to keys that read for every agency.

    DraftState: {type: string, enum: [reviewing, interrupted, failed, ready, stale, published]}
    DraftHeading:
      type: object
      required: [id, dataset, agency, fileName, made, expires, state, review, progress, publishedVersion]
      properties:
        id: {type: string}
        dataset: {type: string}
        agency: {type: string}
        fileName: {type: string}
        made: {type: string, format: date-time}
        expires: {type: string, format: date-time}
        state: {$ref: '#/components/schemas/DraftState'}
        review: {type: integer, description: Counts the reviews that have been begun.}
        progress:
          type: object
          required: [step, percent, waitingForMemory]
          properties:
            step: {type: string, enum: [reading, comparing, checking, impact, done]}
            percent: {type: integer}
            waitingForMemory: {type: boolean, description: Whether the review is waiting for other long jobs to end.}
        publishedVersion: {type: [integer, 'null']}
    Draft:
      description: A draft and its review. `error` and `read` appear when the review ends. The other optional fields appear if it succeeded.
      allOf:
        - $ref: '#/components/schemas/DraftHeading'
        - type: object
          required: [reading, canWrite]
          properties:
            canWrite: {type: boolean, description: 'Whether the key may review, publish and delete it.'}
            reading: {$ref: '#/components/schemas/Reading'}
            error: {type: [string, 'null'], description: Why the review failed.}
            read: {$ref: '#/components/schemas/Read'}
            baseVersion: {type: integer, description: The dataset's version that it was compared with. 0 for a new dataset.}
            objections: {type: array, items: {type: string}, description: What stops publishing unless it is forced.}
            barred: {type: boolean, description: Whether its critical findings bar publishing.}
            changes: {$ref: '#/components/schemas/DraftChanges'}
            findings: {$ref: '#/components/schemas/DraftFindings'}
            impact: {$ref: '#/components/schemas/Impact'}
    Reading:
      description: How a draft's file is to be read.
      type: object
      properties:
        schema: {type: [string, 'null'], description: A built-in schema.}
        crs: {type: [string, 'null'], description: 'A code such as EPSG:26911.'}
        set: {type: object, additionalProperties: {type: string}, description: Values for the records that lack one.}
        mappings: {type: array, items: {type: string}, description: Mappings in TOML. Each is used for the layers that have its columns.}
        overwriteEdits: {type: boolean}
        changes: {type: boolean, description: Whether the file holds only what changed.}
        rename: {$ref: '#/components/schemas/Rename'}
    Rename:
      description: A street's new name. A draft that has one reads no file.
      type: object
      required: [town, from, to]
      additionalProperties: false
      properties:
        town: {$ref: '#/components/schemas/TextOrElements', description: 'The municipality, or elements from `country` to `ADDCODE`.'}
        from: {$ref: '#/components/schemas/TextOrElements', description: 'The whole street name, which may be abbreviated.'}
        to: {$ref: '#/components/schemas/TextOrElements', description: The new name. Its type and directions are spelled out.}
        borderRoads: {type: boolean, description: Also rename a segment whose other side has addresses in another town.}
    TextOrElements:
      oneOf: [{type: string}, {type: object, additionalProperties: {type: string}}]
    Read:
      description: How the file was read.
      type: object
      required: [layers, mappings, notes, rejections, missing, unclearTypes]
      properties:
        layers:
          type: array
          items:
            type: object
            required: [source, content, schema, read, rejected, samples]
            properties:
              source: {type: string}
              content: {type: string}
              schema: {type: string}
              read: {type: integer}
              rejected: {type: integer}
              samples: {type: array, items: {type: string}}
        mappings:
          description: The mapping of each layer, with every column of the layer.
          type: array
          items:
            type: object
            required: [toml, builtIn, columns]
            properties:
              toml: {type: string}
              builtIn: {type: boolean, description: 'Whether this mapping only shows a built-in schema. It is used in place of that schema once one of its columns is corrected.'}
              columns:
                type: array
                items:
                  type: object
                  required: [table, name, field, label, examples]
                  properties:
                    table: {type: string, enum: [points, roads, boundaries, aliases]}
                    name: {type: string}
                    field: {type: string}
                    label: {type: string, description: The field in plain words.}
                    examples: {type: array, items: {type: string}}
        notes: {type: array, items: {type: string}}
        rejections: {type: array, items: {type: string}, description: The first 100 rows that made no record.}
        missing:
          description: Parts of the address that some records lack. The reading's `set` can fill them.
          type: array
          items:
            type: object
            required: [element, records]
            properties: {element: {type: string, enum: [country, A1, A2, A3]}, records: {type: integer}}
        keptValues:
          description: The values that the dataset's last file was given. Each applies unless the reading's `set` has another.
          type: object
          additionalProperties: {type: string}
        unclearTypes:
          description: Short street types that could stand for several. Choose the meaning with `types.CODE` in the reading's `set`.
          type: array
          items:
            type: object
            required: [code, meanings, records]
            properties: {code: {type: string}, meanings: {type: array, items: {type: string}}, records: {type: integer}}
    DraftChanges:
      type: object
      required: [added, changed, removed, attributesOnly, movedFar, conflictingEdits, edits, records]
      properties:
        added: {type: integer}
        changed: {type: integer}
        removed: {type: integer}
        attributesOnly: {type: integer, description: Those of the changed records that differ in nothing that validation uses. They are not listed.}
        conflictingEdits: {type: array, items: {type: string}, description: Up to 1000 edited records that the file lacks or disagrees with.}
        edits: {$ref: '#/components/schemas/ConflictingEdits'}
        movedFar: {type: integer, description: Points and roads that move by more than 500 m.}
        records:
          description: Up to 1000 of each kind of change.
          type: array
          items:
            type: object
            required: [change, nguid, layer, label, was, location, movedMetres]
            properties:
              change: {type: string, enum: [added, changed, removed]}
              nguid: {type: string}
              layer: {$ref: '#/components/schemas/Layer'}
              label: {type: string}
              was: {type: [string, 'null']}
              movedMetres: {type: [integer, 'null'], description: Null unless it moves by more than 500 m.}
              location: {oneOf: [{$ref: '#/components/schemas/Position'}, {type: 'null'}]}
    DraftFindings:
      description: The counts leave out what is accepted.
      type: object
      required: [critical, newCritical, newWarnings, listed]
      properties:
        critical: {type: integer, description: New or not.}
        newCritical: {type: integer}
        newWarnings: {type: integer}
        listed:
          description: Up to 2000 of those that are new or critical.
          type: array
          items: {$ref: '#/components/schemas/DraftFinding'}
    DraftFinding:
      required: [id]
      allOf:
        - $ref: '#/components/schemas/Finding'
        - type: object
          required: [isNew, accepted]
          properties:
            isNew: {type: boolean}
            accepted: {type: [string, 'null'], description: The reason that it was accepted for.}
    Impact:
      description: Addresses that are valid now and would not be, or would go to another PSAP.
      type: object
      required: [invalid, rerouted, invalidRanges, reroutedRanges, watched, addresses]
      properties:
        invalid: {type: integer, description: 'Address points, and numbers on roads that are watched.'}
        rerouted: {type: integer}
        changed: {type: integer, description: 'Watched addresses that stay valid, but not as the same record with the same address.'}
        invalidRanges: {type: integer, description: 'Road sides, for their numbers that have no point.'}
        reroutedRanges: {type: integer}
        watched:
          type: object
          required: [addresses, rows, lists]
          properties: {addresses: {type: integer}, rows: {type: integer}, lists: {type: integer}}
        addresses:
          description: Up to 5000. Those that are watched come first.
          type: array
          items:
            type: object
            required: [effect, effective, nguid, layer, fullAddress, location, numbers, psap, newPsap, replacement, watchedRows]
            properties:
              effect: {type: string, enum: [invalid, rerouted, changed]}
              cause: {oneOf: [{$ref: '#/components/schemas/Cause'}, {type: 'null'}], description: What its carriers would be told. Null if nobody watches it.}
              effective: {type: [string, 'null'], format: date-time, description: When it takes effect. Null means at once.}
              nguid: {type: string}
              layer: {$ref: '#/components/schemas/Layer'}
              fullAddress: {type: string}
              location: {$ref: '#/components/schemas/Position'}
              numbers: {type: [array, 'null'], items: {type: integer}, description: 'For a road side, the lowest and highest numbers affected.'}
              psap: {oneOf: [{$ref: '#/components/schemas/Destination'}, {type: 'null'}]}
              newPsap: {oneOf: [{$ref: '#/components/schemas/Destination'}, {type: 'null'}]}
              replacement: {oneOf: [{$ref: '#/components/schemas/Replacement'}, {type: 'null'}]}
              watchedRows: {type: integer}
    Destination:
      description: A PSAP. Two PSAPs are the same if they have the same URI.
      type: object
      required: [uri, displayName]
      properties: {uri: {type: string}, displayName: {type: [string, 'null']}}
    Replacement:
      description: The new address of the same place.
      type: object
      required: [nguid, address, fullAddress, basis]
      properties:
        nguid: {type: string}
        address: {$ref: '#/components/schemas/Address'}
        fullAddress: {type: string}
        basis: {type: string, enum: [sameRecord, replacedBy, samePlace, correction]}
        psap: {oneOf: [{$ref: '#/components/schemas/Destination'}, {type: 'null'}]}
    Cause:
      description: What happened to a watched row's record.
      type: string
      enum: [renamed, renumbered, retired, replaced, rerouted, ambiguous, unmatched, found, undone]
    ConflictingEdits:
      description: Up to 1000 records that were edited on the server, and that the new data lacks or disagrees with.
      type: array
      items:
        type: object
        required: [nguid, label, location, retired, kept]
        properties:
          nguid: {type: string}
          label: {type: string}
          location: {oneOf: [{$ref: '#/components/schemas/Position'}, {type: 'null'}]}
          retired: {type: boolean, description: Whether the edit retired the record.}
          kept: {type: boolean, description: False if the new data replaces the edit.}
    Rollback:
      type: object
      properties:
        to: {type: integer, description: The version to go back to. The default is the version before the current import.}
        overwriteEdits: {type: boolean, description: Also replace the records that were edited through the API.}
        dataVersion: {type: integer, description: 'The `dataVersion` of a preview. If the data has changed since then, the rollback gets 409.'}
    RollbackPreview:
      type: object
      required: [dataset, restores, dataVersion, warnings, changes, impact]
      properties:
        dataset: {type: string}
        restores: {type: integer, description: The version that it would go back to.}
        dataVersion: {$ref: '#/components/schemas/DataVersion'}
        warnings: {type: array, items: {type: string}, description: Signs that the earlier version was a mistake.}
        changes: {$ref: '#/components/schemas/DraftChanges'}
        impact: {$ref: '#/components/schemas/Impact'}
    VersionMade:
      type: object
      required: [dataset, version, newVersion, added, changed, removed, conflictingEdits, edits]
      properties:
        newVersion: {type: boolean, description: 'False if nothing changed, so that `version` is the one that the dataset had.'}
        dataset: {type: string}
        version: {type: integer}
        restores: {type: integer, description: The version that a rollback went back to.}
        added: {type: integer}
        changed: {type: integer}
        removed: {type: integer}
        conflictingEdits: {type: array, items: {type: string}, description: Edited records that the new data lacks or disagrees with.}
        edits: {$ref: '#/components/schemas/ConflictingEdits'}

    Watchlist:
      description: The counts are as of `dataVersion`.
      type: object
      required: [name, made, header, idColumn, rows, valid, invalid, unreadable, followed, notFollowed, changes, waiting, dataVersion]
      properties:
        name: {type: string}
        made: {type: string, format: date-time}
        header: {type: array, items: {type: string}}
        rows: {type: integer}
        valid: {type: integer}
        invalid: {type: integer}
        unreadable: {type: integer}
        idColumn: {type: [string, 'null']}
        followed: {type: integer, description: 'How many rows are tied to a record whose changes are reported, whether or not they were valid as sent.'}
        notFollowed: {type: integer, description: 'How many other rows there are, including the unreadable ones.'}
        changes: {type: integer}
        waiting: {type: integer, description: The changes whose state is `current`.}
        upToDate: {type: boolean, description: 'False if the list could not be checked against the latest data within five seconds. The work goes on, so ask again.'}
        merged: {oneOf: [{$ref: '#/components/schemas/MergeCounts'}, {type: 'null'}], description: 'How the upload''s rows compare with the stored ones. Only in the reply to an upload. Null unless it was merged.'}
        dataVersion: {$ref: '#/components/schemas/DataVersion'}
        columns:
          description: How each column was read. Only in the reply to an upload.
          type: array
          items: {$ref: '#/components/schemas/ListColumn'}
        notes:
          description: What was assumed about the file, and which sheets and columns were not read. Only in the reply to an upload.
          type: array
          items: {type: string}
        firstUnreadable:
          description: The first 20 unreadable rows. Only in the reply to an upload.
          type: array
          items: {type: object, required: [row, error], properties: {row: {type: integer}, error: {type: string}}}
    MergeCounts:
      type: object
      required: [added, changed, removed, kept]
      properties: {added: {type: integer}, changed: {type: integer}, removed: {type: integer}, kept: {type: integer}}
    WatchedRows:
      type: object
      required: [header, rows, cursor, more, dataVersion]
      properties:
        header: {type: array, items: {type: string}, description: The names of a row's `cells`.}
        rows: {type: array, items: {$ref: '#/components/schemas/WatchedRow'}}
        cursor: {type: string}
        more: {type: boolean}
        dataVersion: {$ref: '#/components/schemas/DataVersion'}
    WatchedRow:
      type: object
      required: [row, id, cells, submitted, valid, next, followed, reason, message, record, correction]
      properties:
        row: {type: integer, description: The row's number in the uploaded list. A row that is added later gets the next number.}
        id: {type: [string, 'null']}
        cells: {type: array, items: {type: string}}
        submitted: {type: string, description: 'The address as it was sent, on one line.'}
        valid: {type: boolean}
        next: {type: string, enum: [accept, confirm, addUnit, fix], description: 'As in its answer, but `confirm` if the address has come to mean another record.'}
        followed: {type: boolean}
        reason:
          description: Why it is not followed.
          enum: [null, unreadable, retired, noMatch, ambiguous, missingElement, malformedElement, outsideCoverage]
        message: {type: [string, 'null']}
        record: {oneOf: [{$ref: '#/components/schemas/FollowedRecord'}, {type: 'null'}], description: The record that it follows.}
        correction: {oneOf: [{$ref: '#/components/schemas/Replacement'}, {type: 'null'}]}
    FollowedRecord:
      type: object
      required: [nguid, fullAddress, psap]
      properties: {nguid: {type: string}, fullAddress: {type: string}, psap: {oneOf: [{$ref: '#/components/schemas/Destination'}, {type: 'null'}]}}
    WatchedAnswer:
      description: An answer, with `watched` added. An uploaded row that cannot be read has only `watched`.
      oneOf: [{$ref: '#/components/schemas/WatchedRowAnswer'}, {$ref: '#/components/schemas/UnreadableWatchedRow'}]
    WatchedRowAnswer:
      allOf:
        - $ref: '#/components/schemas/Answer'
        - type: object
          required: [watched]
          properties:
            watched: {$ref: '#/components/schemas/WatchedRow'}
    UnreadableWatchedRow:
      type: object
      required: [watched]
      additionalProperties: false
      properties:
        watched: {$ref: '#/components/schemas/WatchedRow'}
    RowChanges:
      type: object
      required: [header, changes, cursor, more, dataVersion]
      properties:
        header: {type: array, items: {type: string}, description: The names of a change's `cells`.}
        changes: {type: array, items: {$ref: '#/components/schemas/RowChange'}}
        cursor: {type: string, description: 'Keep it for the next request, even if there were no changes.'}
        more: {type: boolean, description: Whether there is another page already.}
        dataVersion: {$ref: '#/components/schemas/DataVersion'}
    RowChange:
      type: object
      required: [row, id, cells, submitted, kind, cause, state, changed, effective, before, after, message, correction, dataVersion, noticed]
      properties:
        row: {type: integer, description: The row's number in the uploaded list.}
        id: {type: [string, 'null']}
        submitted: {type: [string, 'null'], description: 'The address as it was sent, on one line.'}
        cause: {oneOf: [{$ref: '#/components/schemas/Cause'}, {type: 'null'}]}
        state: {type: string, enum: [current, superseded, undone, closed], description: Whether the change still applies.}
        cells: {type: array, items: {type: string}, description: 'The carrier''s own columns or, for a JSON list, the item.'}
        kind: {type: string, enum: [changed, planned, withdrawn]}
        changed: {type: array, items: {type: string, enum: [verdict, nguid, psap, address]}}
        effective: {type: [string, 'null'], format: date-time, description: When it is or was planned for.}
        before: {$ref: '#/components/schemas/RowOutcome'}
        after: {$ref: '#/components/schemas/RowOutcome'}
        message: {type: [string, 'null'], description: Why it is not valid afterwards.}
        correction: {oneOf: [{$ref: '#/components/schemas/Replacement'}, {type: 'null'}]}
        dataVersion: {$ref: '#/components/schemas/DataVersion'}
        noticed: {type: string, format: date-time}
    RowOutcome:
      description: The answer to the row as it was sent. The NGUID and PSAP are those of its resolved record.
      type: object
      required: [valid, nguid, psap]
      properties:
        valid: {type: boolean}
        nguid: {type: [string, 'null']}
        psap: {oneOf: [{$ref: '#/components/schemas/Destination'}, {type: 'null'}]}

    WebhookRequest:
      type: object
      required: [url]
      additionalProperties: false
      properties:
        url: {type: string, maxLength: 2000}
        secret:
          type: [string, 'null']
          description: '`whsec_` and then 24 to 64 bytes in base64. Without one, the webhook keeps its secret, or the server makes the first.'
    Webhook:
      type: object
      required: [url, updated, lastDelivery]
      properties:
        url: {type: string}
        updated: {type: string, format: date-time}
        lastDelivery:
          description: Null until a message has been queued for this URL.
          oneOf: [{$ref: '#/components/schemas/WebhookDelivery'}, {type: 'null'}]
    WebhookWithSecret:
      allOf:
        - $ref: '#/components/schemas/Webhook'
        - type: object
          required: [secret]
          properties:
            secret: {type: string, description: The secret that signs each message.}
    WebhookDelivery:
      type: object
      required: [id, state, queued, attempts, attempted, status, error, nextAttempt]
      properties:
        id: {type: string, description: The message's `webhook-id` header.}
        state:
          type: string
          enum: [waiting, delivered, notAllowed, failed]
          description: '`waiting` and `notAllowed` are tried again. `failed` follows a 410, and no more is sent until the webhook is set again.'
        queued: {type: string, format: date-time}
        attempts: {type: integer, description: Includes one that is under way.}
        attempted: {type: [string, 'null'], format: date-time, description: When the latest attempt ended.}
        status: {type: [integer, 'null'], description: The receiver's HTTP status in that attempt.}
        error: {type: [string, 'null'], description: Why there was no status.}
        nextAttempt: {type: [string, 'null'], format: date-time}
    WebhookMessage:
      description: What the server posts to a webhook.
      type: object
      required: [type, timestamp, data]
      properties:
        type: {type: string, enum: [watchlist.changed]}
        timestamp: {type: string, format: date-time, description: When the message was queued.}
        data:
          type: object
          required: [name, changes, dataVersion]
          properties:
            name: {type: string, description: The watch list.}
            changes: {type: integer, description: How many changes the list has had in all.}
            dataVersion: {$ref: '#/components/schemas/DataVersion'}

    ServiceVersions:
      type: object
      required: [fingerprint, versions]
      properties:
        fingerprint: {type: string, description: The release of the server.}
        versions:
          type: array
          items:
            type: object
            additionalProperties: false
            required: [major, minor]
            properties: {major: {type: integer}, minor: {type: integer}}
    Readiness:
      type: object
      required: [status, detail, dataVersion, dataAgeSeconds, counts, datasets]
      properties:
        status: {type: string, enum: [ready, degraded, loading, empty, stopping]}
        detail: {type: [string, 'null']}
        dataVersion: {$ref: '#/components/schemas/DataVersion'}
        dataAgeSeconds: {type: [integer, 'null'], description: Seconds since the data was last known to match the database.}
        counts: {$ref: '#/components/schemas/Counts'}
        datasets: {type: array, items: {$ref: '#/components/schemas/Dataset'}}
    Problem:
      description: Why a request failed, as RFC 9457 problem details.
      type: object
      required: [type, title, status, detail, code]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        code: {$ref: '#/components/schemas/ProblemCode', description: Why the request failed. Programs should test this and not `detail`.}
        columns: {type: array, items: {type: string}, description: The header of a list whose columns are in doubt.}
        samples: {type: array, items: {type: array, items: {type: string}}, description: A few values of each of `columns`.}
        noData: {type: boolean, enum: [true], description: The server has no data yet.}
        state: {$ref: '#/components/schemas/DraftState', description: Why a draft was not published. It is `stale` for a rollback's preview that is out of date.}
        question: {type: string, description: 'What is unclear about a file''s columns, worded for a person who will choose them in a form.'}
        detail: {type: string, description: An explanation for people. Its wording may change.}
        concerns: {type: array, items: {$ref: '#/components/schemas/Concern'}, description: What must be confirmed first.}
        nguid: {type: string, description: The record that an earlier request with this Idempotency-Key saved.}
        alreadyResolved: {type: boolean, enum: [true], description: The report had been resolved before this request.}
        errors:
          description: Why a record was not saved.
          type: array
          items: {type: object, required: [field, message], properties: {field: {type: string}, message: {type: string}}}
    ProblemCode:
      description: |
        Why a request failed. A code keeps its meaning and its HTTP status in later releases, but new codes may be added.

        | Code | Status | Meaning |
        |---|---|---|
        | `badRequest` | 400 | The request cannot be used, for a reason that has no code of its own. |
        | `invalidParameter` | 400 | A parameter in the query or the path is missing, unknown or has a value that cannot be used. |
        | `malformedBody` | 400 | The body is not well-formed JSON or XML, has a DOCTYPE, nests too deeply or is in an unreadable encoding. |
        | `incompleteBody` | 400 | The body is empty, or ended before its stated length. |
        | `invalidValue` | 400 | A member of the body, or an option such as `asOf`, is missing, unknown, too long or cannot be used. |
        | `unreadableFile` | 400 | The uploaded list or legacy file cannot be read. |
        | `unclearColumns` | 400 | The caller must say what the file's columns hold. See `question` and `columns`. |
        | `idColumnMissing` | 400 | The list has no column with the name given as `id`. See `columns`. |
        | `idColumnRepeated` | 400 | The list has several columns with the name given as `id`. See `columns`. |
        | `invalidRowId` | 400 | A row's id is blank, cannot be used or is also another row's. |
        | `keyRequired` | 401 | The route needs an API key, and none was sent. |
        | `keyInvalid` | 401 | The API key is unknown or has been revoked. |
        | `keyExpired` | 401 | The API key has expired. |
        | `forbidden` | 403 | The caller may not do this, for a reason that has no code of its own. |
        | `insufficientScope` | 403 | The route needs a key with a wider scope than the caller has. |
        | `originNotAllowed` | 403 | The search key is not for pages at this origin. |
        | `keyHasNoAgency` | 403 | The route needs a key that is bound to an agency. |
        | `otherAgency` | 403 | The record, dataset, finding or report does not belong to the key's agency. |
        | `outsideTerritory` | 403 | The change would reach outside what the key's agency may write. |
        | `nguidNotAllowed` | 403 | The NGUID names another agency, or names none and could clash with another agency's. |
        | `notFound` | 404 | There is no such thing, of a kind that has no code of its own. |
        | `routeNotFound` | 404 | No route has this path. |
        | `datasetNotFound` | 404 | There is no dataset with this name. |
        | `versionNotFound` | 404 | The dataset has no version with this number. |
        | `recordNotFound` | 404 | There is no record with this NGUID. |
        | `draftNotFound` | 404 | The key's agency has no such draft. It may have expired. |
        | `acceptanceNotFound` | 404 | No finding with this id has been accepted. |
        | `reportNotFound` | 404 | The key's queue has no such report. |
        | `watchlistNotFound` | 404 | The key has no watch list with this name. |
        | `rowNotFound` | 404 | The watch list has no row with this id. |
        | `webhookNotFound` | 404 | The watch list has no webhook. |
        | `changeSetNotFound` | 404 | No planned change has this `changeSetId`. |
        | `methodNotAllowed` | 405 | The route does not take this method. |
        | `requestTimeout` | 408 | The request or its upload did not arrive in time. |
        | `confirmationRequired` | 409 | Nothing was saved. Repeat the request with `confirm` naming each of the `concerns`. |
        | `nguidTaken` | 409 | Another record already has this NGUID. |
        | `addressTaken` | 409 | The address would make another agency's record ambiguous. |
        | `idempotencyKeyReused` | 409 | An earlier request with this `Idempotency-Key` saved a different record. See `nguid`. |
        | `alreadyResolved` | 409 | The report had been resolved before this request. |
        | `nothingToRollBack` | 409 | The dataset has no earlier import to go back to. |
        | `previewOutdated` | 409 | The data has changed since the rollback's preview. |
        | `draftNotReady` | 409 | The draft cannot be published in its present `state`. |
        | `criticalFindings` | 409 | The draft has critical findings that must be fixed or accepted first. |
        | `forceRequired` | 409 | A safety check stopped the draft from being published. `force` overrides it. |
        | `publishRefused` | 409 | A safety check stopped the draft from being published, and `force` does not override it. |
        | `tooManyDrafts` | 409 | The agency has as many unpublished drafts as it may. |
        | `tooManyAcceptedFindings` | 409 | The dataset has as many accepted findings as it may. |
        | `tooManyWatchlists` | 409 | The key has as many watch lists as it may. |
        | `watchlistNameTaken` | 409 | The new key already has a watch list with this name. |
        | `cursorExpired` | 410 | The data that a cursor or checkpoint refers to was replaced or restored. Start again without it. |
        | `recordChanged` | 412 | The record has changed since it was read, so `If-Match` does not match. |
        | `bodyTooLarge` | 413 | The body has more bytes than the route takes. |
        | `tooManyRows` | 413 | The file has more rows than the route takes. |
        | `watchlistsFull` | 413 | The key's watch lists would have more rows in all than they may. |
        | `unsupportedMediaType` | 415 | The route does not take this `Content-Type`. |
        | `noCivicAddress` | 422 | The XML document has no civic address. |
        | `invalidRecord` | 422 | The record breaks a rule for saving. See `errors`. |
        | `notEditable` | 422 | An edit cannot change a record's NGUID or layer, or a service boundary. |
        | `invalidDraft` | 422 | The draft's file cannot be read, or its changes cannot be applied. |
        | `invalidRename` | 422 | The request to rename a street cannot be used. |
        | `tooManyRecords` | 422 | The job has more records than this server works on. Use the command line. |
        | `nothingToCompare` | 422 | The chosen datasets have no address points or roads. |
        | `invalidResolution` | 422 | The resolution names a record that does not exist, or lacks the dataset for its new point. |
        | `invalidWebhook` | 422 | The webhook's URL or secret cannot be used. |
        | `webhookHostNotAllowed` | 422 | The operator has not listed the webhook's host in `reports.callback_hosts`. |
        | `newKeyInvalid` | 422 | The key that a watch list should move to is unknown or has been revoked. |
        | `ifMatchRequired` | 428 | The request must send the record's ETag in `If-Match`. |
        | `rateLimited` | 429 | The caller is sending requests too fast. See `Retry-After`. |
        | `quotaExceeded` | 429 | The search key has used its requests for the day. See `Retry-After`. |
        | `invalidReport` | 454 | The report, resolution or poll cannot be read, or lacks something that it needs. |
        | `reportIdTaken` | 454 | The sender has already filed a different report with this id. |
        | `ambiguousReportId` | 454 | Several senders have an open report with this agency name and id. |
        | `tooManyOpenReports` | 454 | The sender has as many open reports as it may. |
        | `resolutionRepeated` | 454 | The report that this resolution is for had been resolved already. |
        | `unsupportedReportType` | 470 | The service takes only LoST and GIS discrepancy reports. |
        | `placeNotCovered` | 470 | The report's location is outside the area that this server has data for. |
        | `agencyUnknown` | 470 | The report does not show which of this server's agencies it is for. |
        | `unauthorizedReporter` | 471 | The caller may not file a report, or may not ask about this one. |
        | `unauthorizedResponder` | 472 | The caller may not resolve this report. |
        | `unknownReportId` | 473 | The named agency has filed no report with this id. |
        | `resolutionAvailable` | 474 | The report has been resolved, so ask for its resolution and not its status. |
        | `resolutionPending` | 475 | The report has not been resolved yet. |
        | `internalError` | 500 | The server failed on this request. |
        | `unavailable` | 503 | The server cannot do this now, for a reason that has no code of its own. |
        | `loading` | 503 | The server is still loading its data. |
        | `noData` | 503 | No data has been imported yet. |
        | `overloaded` | 503 | The server has no capacity for this client's request now. Try again shortly. |
        | `writeInProgress` | 503 | An import or another request is writing to the same data. Try again shortly. |
        | `timeLimitReached` | 503 | The server did not finish the work within its time limit. |
        | `databaseUnavailable` | 503 | The route needs the database, which cannot be used now. Validation still works. |
        | `databaseReadOnly` | 503 | The server's database is a read-only replica. |
        | `temporaryStorageFailed` | 503 | The server could not write to its temporary folder. |
      type: string
      enum: [badRequest, invalidParameter, malformedBody, incompleteBody, invalidValue, unreadableFile, unclearColumns,
             idColumnMissing, idColumnRepeated, invalidRowId, keyRequired, keyInvalid, keyExpired, forbidden,
             insufficientScope, originNotAllowed, keyHasNoAgency, otherAgency, outsideTerritory, nguidNotAllowed,
             notFound, routeNotFound, datasetNotFound, versionNotFound, recordNotFound, draftNotFound,
             acceptanceNotFound, reportNotFound, watchlistNotFound, rowNotFound, webhookNotFound, changeSetNotFound,
             methodNotAllowed, requestTimeout, confirmationRequired, nguidTaken, addressTaken, idempotencyKeyReused,
             alreadyResolved, nothingToRollBack, previewOutdated, draftNotReady, criticalFindings, forceRequired,
             publishRefused, tooManyDrafts, tooManyAcceptedFindings, tooManyWatchlists, watchlistNameTaken,
             cursorExpired, recordChanged, bodyTooLarge, tooManyRows, watchlistsFull, unsupportedMediaType,
             noCivicAddress, invalidRecord, notEditable, invalidDraft, invalidRename, tooManyRecords, nothingToCompare,
             invalidResolution, invalidWebhook, webhookHostNotAllowed, newKeyInvalid, ifMatchRequired, rateLimited,
             quotaExceeded, invalidReport, reportIdTaken, ambiguousReportId, tooManyOpenReports, resolutionRepeated,
             unsupportedReportType, placeNotCovered, agencyUnknown, unauthorizedReporter, unauthorizedResponder,
             unknownReportId, resolutionAvailable, resolutionPending, internalError, unavailable, loading, noData,
             overloaded, writeInProgress, timeLimitReached, databaseUnavailable, databaseReadOnly,
             temporaryStorageFailed]
