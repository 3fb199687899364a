openapi: 3.0.3
info:
  title: asktell
  version: "1"
  description: |
    Ask what to try next, and tell what it measured.

    A request body is read as JSON whatever its `Content-Type`, in UTF-8 or UTF-16, with or without
    a byte-order mark. An empty body is `{}`. Unknown fields and query parameters are refused. A
    request that is refused changes nothing. Responses may gain fields.

    Once the server has an admin key, an operation needs a key with at least its `x-role`: viewer,
    then worker, then admin. Every response has an `X-Request-Id`, which is also in the log.
servers:
  - url: /
security:
  - {}
  - key: []
paths:
  /studies:
    post:
      operationId: createStudy
      x-role: admin
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      summary: Create a study
      description: >-
        The same name and definition again, as first sent or as it now is, returns the study.
        Another definition under the name is a conflict.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Definition"}
      responses:
        "200": {$ref: "#/components/responses/Study"}
        "201": {$ref: "#/components/responses/Study"}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: listStudies
      x-role: viewer
      summary: List studies by name, without their candidates
      parameters:
        - $ref: "#/components/parameters/limit"
        - {name: after, in: query, description: The `next` of the page before., schema: {type: string}}
      responses:
        "200":
          description: A page of studies.
          content:
            application/json:
              schema:
                type: object
                required: [studies, next]
                properties:
                  studies: {type: array, items: {$ref: "#/components/schemas/Study"}}
                  next: {type: string, nullable: true}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}:
    parameters:
      - $ref: "#/components/parameters/study"
    get:
      operationId: getStudy
      x-role: viewer
      summary: Read a study
      responses:
        "200": {$ref: "#/components/responses/Study"}
        default: {$ref: "#/components/responses/Problem"}
    patch:
      operationId: changeStudy
      x-role: admin
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      summary: Replace top-level fields of the definition
      description: >-
        A field is replaced whole, and `null` removes it. All trials stay. Queued trials that break
        the new definition are cancelled, and pending ones stay; `warnings` names both. Links in
        `learn_from` to studies that the key may not read are kept.
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/DefinitionFields"}
      responses:
        "200": {$ref: "#/components/responses/Study"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteStudy
      x-role: admin
      summary: Delete a study and its trials
      parameters:
        - $ref: "#/components/parameters/idempotencyKey"
        - {name: confirm, in: query, required: true, description: The study's name., schema: {type: string}}
      responses:
        "204": {description: Deleted.}
        "409":
          description: Other studies learn from it. The problem names those that the key may read.
          content:
            application/problem+json:
              schema: {$ref: "#/components/schemas/Problem"}
        default: {$ref: "#/components/responses/Problem"}
  /suggest:
    post:
      operationId: suggest
      x-role: worker
      parameters:
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/decimal"
        - $ref: "#/components/parameters/idempotencyKey"
      summary: Get the next points of the study that the body names
      requestBody: {$ref: "#/components/requestBodies/Suggest"}
      responses:
        "200": {$ref: "#/components/responses/Suggestion"}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/suggest:
    parameters:
      - $ref: "#/components/parameters/study"
    post:
      operationId: suggestInStudy
      x-role: worker
      parameters:
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/decimal"
        - $ref: "#/components/parameters/idempotencyKey"
      summary: Get the next points
      requestBody: {$ref: "#/components/requestBodies/Suggest"}
      responses:
        "200": {$ref: "#/components/responses/Suggestion"}
        default: {$ref: "#/components/responses/Problem"}
  /observe:
    post:
      operationId: observe
      x-role: worker
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      summary: Record results in the study that the body names
      requestBody: {$ref: "#/components/requestBodies/Observe"}
      responses:
        "200": {$ref: "#/components/responses/Written"}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/observe:
    parameters:
      - $ref: "#/components/parameters/study"
    post:
      operationId: observeInStudy
      x-role: worker
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      summary: Record results
      requestBody: {$ref: "#/components/requestBodies/Observe"}
      responses:
        "200": {$ref: "#/components/responses/Written"}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/trials:
    parameters:
      - $ref: "#/components/parameters/study"
    get:
      operationId: listTrials
      x-role: viewer
      summary: List trials by id
      parameters:
        - $ref: "#/components/parameters/limit"
        - {name: after, in: query, description: Only trials with a higher id., schema: {type: integer, minimum: 0}}
        - {name: state, in: query, schema: {$ref: "#/components/schemas/State"}}
        - $ref: "#/components/parameters/format"
        - $ref: "#/components/parameters/decimal"
      responses:
        "200":
          description: A page of trials, or as CSV all of them.
          content:
            text/csv:
              schema: {type: string}
            application/json:
              schema:
                type: object
                required: [trials, next]
                properties:
                  trials: {$ref: "#/components/schemas/Trials"}
                  next: {type: integer, nullable: true, description: The `after` of the next page.}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: queueTrials
      x-role: admin
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      summary: Queue points to be suggested first
      description: Each must be fit to be a suggestion. Context may be left out; suggest fills it in.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [trials]
              properties:
                trials:
                  type: array
                  minItems: 1
                  items:
                    type: object
                    required: [parameters]
                    properties:
                      parameters: {$ref: "#/components/schemas/Point"}
                      metadata: {$ref: "#/components/schemas/Metadata"}
      responses:
        "201": {$ref: "#/components/responses/Written"}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/trials/{id}:
    parameters:
      - $ref: "#/components/parameters/study"
      - $ref: "#/components/parameters/trial"
    get:
      operationId: getTrial
      x-role: viewer
      summary: Read a trial
      responses:
        "200": {$ref: "#/components/responses/Trial"}
        default: {$ref: "#/components/responses/Problem"}
    patch:
      operationId: correctTrial
      x-role: admin
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      summary: Correct or exclude a trial
      description: Only what is named changes. The earlier record stays in `history`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [reason]
              properties:
                values:
                  type: object
                  description: "`null` removes a value. Another number is a measured one, unless `censored` names it too."
                  additionalProperties: {type: number, nullable: true}
                censored:
                  type: object
                  description: "`null` makes a value a measured one."
                  additionalProperties: {type: string, nullable: true, enum: [below, above, null]}
                std: {$ref: "#/components/schemas/ByOutcome"}
                gradients:
                  type: object
                  description: Replaces the gradient of each outcome that it names; `null` removes it.
                  additionalProperties: {type: object, nullable: true, additionalProperties: {type: number}}
                cost:
                  type: number
                  nullable: true
                  minimum: 0
                  maximum: 1.0e+100
                  description: What it really cost. `null` removes the reported cost.
                parameters: {$ref: "#/components/schemas/Point"}
                state: {$ref: "#/components/schemas/ReportedState"}
                excluded: {type: boolean}
                uid: {$ref: "#/components/schemas/Uid"}
                reason: {type: string, minLength: 1}
      responses:
        "200":
          description: The trial as it now is.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Trial"
                  - type: object
                    properties:
                      warnings: {$ref: "#/components/schemas/Warnings"}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/trials/{id}/report:
    parameters:
      - $ref: "#/components/parameters/study"
      - $ref: "#/components/parameters/trial"
    post:
      operationId: report
      x-role: worker
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      summary: Renew a trial's lease, and report its values so far
      description: >-
        An expired trial becomes pending again, unless another has taken its place. A step below
        the last one drops the later reports.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                uid: {$ref: "#/components/schemas/Uid"}
                step: {type: number, minimum: 0, description: "How far the trial is, such as its epoch. Values need it."}
                values: {$ref: "#/components/schemas/ByOutcome"}
                value: {type: number, description: "Instead of `values`, where a trial needs only one outcome."}
      responses:
        "200":
          description: Whether to go on.
          content:
            application/json:
              schema:
                type: object
                required: [should_stop, state, warnings]
                properties:
                  should_stop:
                    type: boolean
                    description: The rule of `early_stopping` is against the trial, so observe it as `stopped`; or it is over already.
                  state: {$ref: "#/components/schemas/State"}
                  expires_at: {type: string, format: date-time}
                  warnings: {$ref: "#/components/schemas/Warnings"}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/best:
    parameters:
      - $ref: "#/components/parameters/study"
    get:
      operationId: getBest
      x-role: viewer
      summary: The best trials, and the model's optimum
      responses:
        "200":
          description: With several objectives no one point is best, so only `pareto` is filled. With only the goal `explore`, nothing is.
          content:
            application/json:
              schema:
                type: object
                required: [observed, predicted, pareto, warnings]
                properties:
                  observed:
                    description: The best feasible trial, of those at the `fidelity` that counts.
                    type: object
                    nullable: true
                    allOf: [{$ref: "#/components/schemas/Trial"}]
                  predicted:
                    description: The point with the best mean among those that the models take to be feasible.
                    type: object
                    nullable: true
                    required: [parameters, predicted]
                    properties:
                      parameters: {$ref: "#/components/schemas/Point"}
                      predicted: {$ref: "#/components/schemas/Predictions"}
                  pareto: {$ref: "#/components/schemas/Trials"}
                  warnings:
                    description: Among them are the best trials that their replicates contradict, and references that no result meets.
                    allOf: [{$ref: "#/components/schemas/Warnings"}]
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/predict:
    parameters:
      - $ref: "#/components/parameters/study"
    post:
      operationId: predict
      x-role: viewer
      summary: What the models expect at given points
      description: >-
        A study with no results answers 409. An outcome with none is left out. Where there are cheap results,
        a point at the `fidelity` that counts needs two results there in the same way.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [points]
              properties:
                points: {type: array, maxItems: 200000, items: {$ref: "#/components/schemas/Point"}}
                gradient: {type: boolean, description: Add the gradient of each `mean`.}
      responses:
        "200":
          description: One entry for each point.
          content:
            application/json:
              schema:
                type: object
                required: [predictions]
                properties:
                  predictions: {type: array, items: {$ref: "#/components/schemas/Predictions"}}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/diagnostics:
    parameters:
      - $ref: "#/components/parameters/study"
    get:
      operationId: getDiagnostics
      x-role: viewer
      summary: How far each outcome's model can be trusted
      responses:
        "200":
          description: One entry for each outcome.
          content:
            application/json:
              schema:
                type: object
                required: [outcomes]
                properties:
                  outcomes: {type: object, additionalProperties: {$ref: "#/components/schemas/Diagnosis"}}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/related:
    parameters:
      - $ref: "#/components/parameters/study"
    get:
      operationId: getRelated
      x-role: viewer
      summary: The studies that this one could learn from
      description: >-
        Those that the key may read, and that share a parameter and an outcome with this one. One that is
        in `learn_from` already is paired by its link's `names`.
      responses:
        "200":
          description: Those with results first; then by agreement, shared parameters and results.
          content:
            application/json:
              schema:
                type: object
                required: [studies]
                properties:
                  studies: {type: array, maxItems: 100, items: {$ref: "#/components/schemas/Relative"}}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/plots/{plot}:
    parameters:
      - $ref: "#/components/parameters/study"
    get:
      operationId: getPlot
      x-role: viewer
      summary: Draw a plot of the dashboard
      description: >-
        With too few results, the picture says so. What is left out is chosen. `sources` has a bar for
        the weight of each source, guess and estimate. The model is drawn at the `fidelity` that counts.
      parameters:
        - name: plot
          in: path
          required: true
          schema:
            type: string
            enum: [convergence.svg, convergence.png, pareto.svg, pareto.png, slice.svg, slice.png, map.svg, map.png,
                   importance.svg, importance.png, fit.svg, fit.png, sources.svg, sources.png]
        - {name: outcome, in: query, description: For all but `pareto`., schema: {type: string}}
        - {name: x, in: query, description: "A parameter for `slice` and `map`, and an objective for `pareto`.", schema: {type: string}}
        - {name: "y", in: query, description: "Likewise, for `map` and `pareto`.", schema: {type: string}}
        - {name: show, in: query, description: For `map`., schema: {type: string, enum: [mean, uncertainty, acquisition]}}
        - name: along
          in: query
          description: For `convergence`. With `cost`, each result lies at what had been spent when it came.
          schema: {type: string, enum: [trial, cost], default: trial}
        - name: since
          in: query
          description: Lets a model do that was fitted after so many writes to the study, so that the plots of a page share one.
          schema: {type: integer, minimum: 0}
      responses:
        "200":
          description: The plot.
          content:
            image/svg+xml:
              schema: {type: string}
            image/png:
              schema: {type: string, format: binary}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/import:
    parameters:
      - $ref: "#/components/parameters/study"
    post:
      operationId: importTrials
      x-role: admin
      summary: Record the rows of a CSV, TSV or xlsx file, all or none
      description: The file is the body, or the field `file` of a form. The options may be fields of that form too.
      parameters:
        - {name: dry_run, in: query, description: Show what would be stored., schema: {type: boolean}}
        - name: mapping
          in: query
          description: A JSON object from the file's headers to the study's names. An empty name keeps a column as metadata.
          schema: {type: string}
        - $ref: "#/components/parameters/decimal"
        - {name: encoding, in: query, description: "The code page, such as `windows-1251`.", schema: {type: string}}
        - {name: sheet, in: query, description: The name of a workbook's sheet., schema: {type: string}}
        - name: id_column
          in: query
          description: >-
            The header of the lab's own row ids. A row that comes again under its id is that trial, and a change
            to it is a correction. A plain one, such as `Entry`, `Run` or `#`, is found without being named.
          schema: {type: string}
        - name: duplicates
          in: query
          description: What to do with rows whose settings and results are stored already.
          schema: {type: string, enum: [skip, keep], default: skip}
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody:
        required: true
        content:
          application/octet-stream:
            schema: {type: string, format: binary}
          multipart/form-data:
            schema:
              type: object
              required: [file]
              properties:
                file: {type: string, format: binary}
      responses:
        "200":
          description: What was stored, or would be.
          content:
            application/json:
              schema:
                type: object
                required: [imported, skipped, columns, warnings]
                properties:
                  imported: {type: integer, description: The rows that added or changed a trial.}
                  corrected: {type: integer, description: Those among them that corrected a trial.}
                  id_column: {type: string, description: "The header of the lab's own row ids, if the file has such."}
                  skipped: {type: integer, description: "The rows that were empty, or stored already."}
                  columns: {type: object, description: What each header was read as., additionalProperties: {type: string}}
                  warnings: {$ref: "#/components/schemas/Warnings"}
                  trials: {type: array, description: "In a dry run, the first 1,000.", items: {$ref: "#/components/schemas/Trial"}}
        default: {$ref: "#/components/responses/Problem"}
  /studies/{study}/export:
    parameters:
      - $ref: "#/components/parameters/study"
    get:
      operationId: exportStudy
      x-role: viewer
      summary: Get a whole study, to restore it on any server
      description: >-
        It names its sources, and does not hold their results. If the key may not read one that the study
        has or had, it lacks that link, the `optimizer_state` and the trials' `predicted`.
      responses:
        "200":
          description: The export.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Export"}
        default: {$ref: "#/components/responses/Problem"}
  /studies/restore:
    post:
      operationId: restoreStudy
      x-role: admin
      summary: Store an exported study
      description: >-
        The body has no limit. A study with the same name or id is a conflict. A source that is missing
        draws a warning, and one that the key may not read is refused.
      parameters:
        - {name: name, in: query, description: "Restore a copy under this name, with a new id.", schema: {type: string}}
        - $ref: "#/components/parameters/idempotencyKey"
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Export"}
      responses:
        "201": {$ref: "#/components/responses/Study"}
        default: {$ref: "#/components/responses/Problem"}
  /keys:
    post:
      operationId: createKey
      x-role: admin
      parameters: [{$ref: "#/components/parameters/idempotencyKey"}]
      summary: Make a key
      description: The routes of keys need authentication to be on, and a key that is not limited to some studies.
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Grant"}
      responses:
        "201":
          description: The key.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: "#/components/schemas/Key"
                  - type: object
                    required: [warnings]
                    properties:
                      key: {type: string, description: "The secret. It is not stored, so a replay lacks it."}
                      warnings: {$ref: "#/components/schemas/Warnings"}
        default: {$ref: "#/components/responses/Problem"}
    get:
      operationId: listKeys
      x-role: admin
      summary: List keys by name, without their secrets
      responses:
        "200":
          description: All keys, the revoked ones too.
          content:
            application/json:
              schema:
                type: object
                required: [keys]
                properties:
                  keys: {type: array, items: {$ref: "#/components/schemas/Key"}}
        default: {$ref: "#/components/responses/Problem"}
  /keys/{name}:
    delete:
      operationId: revokeKey
      x-role: admin
      summary: Revoke a key
      parameters:
        - {name: name, in: path, required: true, schema: {type: string}}
        - $ref: "#/components/parameters/idempotencyKey"
      responses:
        "204": {description: Revoked.}
        default: {$ref: "#/components/responses/Problem"}
  /healthz:
    get:
      operationId: getHealth
      security: []
      summary: Whether the process is alive
      responses:
        "200": {$ref: "#/components/responses/Healthy"}
  /readyz:
    get:
      operationId: getReadiness
      security: []
      summary: Whether the database takes writes
      responses:
        "200": {$ref: "#/components/responses/Healthy"}
        default: {$ref: "#/components/responses/Problem"}
  /metrics:
    get:
      operationId: getMetrics
      x-role: viewer
      summary: Prometheus metrics
      responses:
        "200":
          description: The text exposition format.
          content:
            text/plain:
              schema: {type: string}
        default: {$ref: "#/components/responses/Problem"}
  /openapi.yaml:
    get:
      operationId: getSpec
      x-role: viewer
      summary: This document
      responses:
        "200":
          description: OpenAPI 3.0.
          content:
            application/yaml:
              schema: {type: object, additionalProperties: true}
        default: {$ref: "#/components/responses/Problem"}
components:
  securitySchemes:
    key: {type: http, scheme: bearer}
  parameters:
    idempotencyKey:
      name: Idempotency-Key
      in: header
      description: >-
        For 7 days, the same request with this key gets the first success again, with the header
        `Idempotent-Replayed`, and has no further effect. Another request with it is refused.
      schema: {type: string, maxLength: 255}
    format: {name: format, in: query, schema: {type: string, enum: [json, csv], default: json}}
    decimal:
      name: decimal
      in: query
      description: The decimal mark of a CSV file. One that is written with `comma` has semicolons between its cells.
      schema: {type: string, enum: [point, comma]}
    trial: {name: id, in: path, required: true, schema: {type: integer, minimum: 1}}
    study: {name: study, in: path, required: true, description: The study's name or id., schema: {type: string}}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 10000, default: 100}}
  requestBodies:
    Suggest:
      content:
        application/json:
          schema:
            type: object
            properties:
              study: {type: string, description: "The study's name or id, where the path has none."}
              count: {type: integer, minimum: 1, maximum: 1536, default: 1, description: The points that are wanted.}
              replicates:
                type: integer
                minimum: 1
                maximum: 1536
                default: 1
                description: Each new or queued point comes as so many trials. Times `count`, it may be up to 1,536.
              worker:
                type: string
                description: A name. Its pending trials come back first and count toward `count`.
              fixed:
                description: Values held for this call. It must give every context parameter.
                allOf: [{$ref: "#/components/schemas/Point"}]
              shared:
                type: array
                description: Parameters that take one value, which the optimizer picks, across the batch.
                items: {type: string}
              batch_constraints:
                type: array
                maxItems: 32
                description: >-
                  For gp, random and rbf. Comparisons over the trials that this call hands out for the first time, written
                  with `sum(expression)` and `distinct(parameter)`, such as `sum(catalyst_mg) <= 40`. One that cannot
                  be met is refused, or the batch comes short with its `reason`.
                items: {type: string, maxLength: 4096}
              lease_seconds:
                type: number
                minimum: 0
                exclusiveMinimum: true
                maximum: 31622400
                description: With no report or result for so long, a trial expires. There is no lease by default.
              dry_run: {type: boolean, description: Show the points and store nothing. New trials have no `id`.}
    Observe:
      required: true
      description: One observation at the top level, or many in `observations`. They are stored all or none.
      content:
        application/json:
          schema:
            allOf:
              - $ref: "#/components/schemas/Observation"
              - type: object
                properties:
                  study: {type: string, description: "The study's name or id, where the path has none."}
                  observations: {type: array, minItems: 1, items: {$ref: "#/components/schemas/Observation"}}
  responses:
    Study:
      description: The study.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Study"}
    Trial:
      description: The trial.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Trial"}
    Suggestion:
      description: The points. If they are fewer than `count`, `reason` says why. As CSV, a run sheet to fill in and import.
      headers:
        Asktell-Reason: {description: "With CSV, the `reason`.", schema: {type: string}}
        Asktell-Warning: {description: "With CSV, each of the `warnings`.", schema: {type: string}}
      content:
        text/csv:
          schema: {type: string}
        application/json:
          schema:
            type: object
            required: [trials, done, reason, warnings]
            properties:
              trials: {$ref: "#/components/schemas/Trials"}
              revision: {type: integer, description: That of the study's definition.}
              done: {type: boolean}
              reason: {$ref: "#/components/schemas/Reason"}
              warnings: {$ref: "#/components/schemas/Warnings"}
    Written:
      description: The trials as they now are. They are durable.
      content:
        application/json:
          schema:
            type: object
            required: [trials, warnings]
            properties:
              trials: {$ref: "#/components/schemas/Trials"}
              warnings: {$ref: "#/components/schemas/Warnings"}
    Healthy:
      description: It is.
      content:
        application/json:
          schema:
            type: object
            required: [status]
            properties:
              status: {type: string, enum: [ok]}
    Problem:
      description: >-
        An RFC 9457 problem: 400 unreadable, 401 no valid key, 403 forbidden, 404 not found, 405 wrong
        method, 409 conflict, 413 too large, 422 invalid, 500 the server's own fault, or, with
        `Retry-After`, 429 busy and 503 trouble with the database.
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
  schemas:
    Scalar:
      oneOf: [{type: number}, {type: string}, {type: boolean}]
    Point:
      type: object
      description: Values by parameter. A conditional parameter is absent where it does not exist.
      additionalProperties: {$ref: "#/components/schemas/Scalar"}
    Uid:
      type: string
      pattern: "^t[0-9a-f]{16}$"
      description: >-
        Names one trial for good, where a failover or a restore can have its id handed out again. A request
        that gives it never touches another trial. If no trial has it, the answer is 409, but an observation
        with all of its `parameters` is recorded as a new trial that takes the uid over.
    ByOutcome:
      type: object
      additionalProperties: {type: number}
    Censored:
      type: object
      description: By outcome, the side of the given value on which the truth lies, as below a limit of detection.
      additionalProperties: {type: string, enum: [below, above]}
    Range:
      type: array
      description: >-
        The least and the greatest value that are possible; either may be `null`. Predictions stay inside.
        A result outside is kept, with a warning.
      minItems: 2
      maxItems: 2
      items: {type: number, nullable: true}
    Log:
      type: boolean
      description: Whether the outcome's logarithm is modelled. When it is absent, the results decide.
    Gradient:
      type: object
      description: Derivatives by float parameter, in the user's units.
      additionalProperties: {type: number}
    Gradients:
      type: object
      description: By outcome. They may be partial, and approximate.
      additionalProperties: {$ref: "#/components/schemas/Gradient"}
    Cost:
      type: number
      minimum: 0
      maximum: 1.0e+100
      description: >-
        What the experiment is reported to have cost. It counts in any state, and in place of the study's
        `cost`. Without one, a trial that failed, was cancelled or expired is free.
    Metadata:
      description: Any JSON, up to 64 KiB.
      nullable: true
    Warnings:
      type: array
      items: {type: string}
    Reason:
      type: string
      nullable: true
      description: >-
        All but `waiting` (results are due first, or ask again) and `no_feasible_point` mean that the study is done.
        A suggest also gives `max_cost`, with a warning, if only experiments cheaper than it asks for are still afforded.
      enum: [max_trials, max_cost, target, patience, exhausted, waiting, no_feasible_point, null]
    State:
      type: string
      enum: [queued, pending, completed, infeasible, failed, cancelled, stopped, expired]
    ReportedState:
      type: string
      description: >-
        `infeasible`: these settings do not work, so learn to avoid them. `failed`: the equipment
        did, so learn nothing. `cancelled`: it never ran. `stopped`: it ended early.
      enum: [completed, infeasible, failed, cancelled, stopped]
    Parameter:
      type: object
      required: [name, type]
      properties:
        name: {type: string, minLength: 1}
        type: {type: string, enum: [float, int, discrete, categorical]}
        min: {type: number}
        max: {type: number}
        step: {type: number, description: Counted from `min`.}
        log: {type: boolean}
        values: {type: array, minItems: 1, maxItems: 10000, description: A number such as `1.0` keeps its point here., items: {$ref: "#/components/schemas/Scalar"}}
        descriptors:
          type: object
          description: The same number of numbers for each value of a category.
          additionalProperties: {type: array, items: {type: number}}
        unit: {type: string}
        when:
          type: object
          description: The parameter exists only when each of these has one of the listed values.
          additionalProperties: {type: array, items: {$ref: "#/components/schemas/Scalar"}}
        context: {type: boolean, description: "Measured and never chosen, so each suggest gives it in `fixed`."}
        guess:
          description: >-
            For gp. Where the best value probably is: a number within the bounds or, for a category, one
            value or a list. The results can outvote it.
          oneOf:
            - $ref: "#/components/schemas/Scalar"
            - {type: array, minItems: 1, items: {$ref: "#/components/schemas/Scalar"}}
        fidelity:
          description: >-
            For gp, on one parameter. The value that counts, such as `"full"` or 100 epochs. The others are cheaper
            estimates, among which the optimizer chooses. Only a result at this value is best, is on the front or
            meets a stop rule.
          allOf: [{$ref: "#/components/schemas/Scalar"}]
        max_move:
          type: number
          minimum: 0
          exclusiveMinimum: true
          description: >-
            For gp, random and rbf. The most that a number may differ from the trial before, in its own units. A
            batch is a path, in the order of its trials.
    Objective:
      type: object
      required: [name, goal]
      properties:
        name: {type: string, minLength: 1}
        goal: {type: string, enum: [maximize, minimize, target, explore], description: "`explore` learns the outcome everywhere, and has no best."}
        target: {type: number, description: "The value to aim at, for the goal `target`."}
        unit: {type: string}
        std: {type: number, minimum: 0, description: The known noise; 0 is exact. It is fitted if absent.}
        reference: {type: number, description: "The worst value of interest, with several objectives."}
        estimate:
          type: string
          maxLength: 4096
          description: >-
            For gp. A rough formula of the numeric parameters, written like one side of a constraint. It must use
            at least one. Only its shape is used.
        range: {$ref: "#/components/schemas/Range"}
        log: {$ref: "#/components/schemas/Log"}
    OutcomeConstraint:
      type: object
      required: [name]
      properties:
        name: {type: string, minLength: 1}
        min: {type: number}
        max: {type: number}
        unit: {type: string}
        range: {$ref: "#/components/schemas/Range"}
        log: {$ref: "#/components/schemas/Log"}
        confidence:
          type: number
          minimum: 0.5
          maximum: 0.9999
          description: >-
            For gp. Once a result meets the limit, only points that meet it with this probability are suggested.
            It rests on a model, and replaces no interlock.
    Link:
      type: object
      description: A source, with what cannot be paired by name. If it has only `study`, it comes back as that name.
      required: [study]
      properties:
        study: {type: string, pattern: "^[A-Za-z0-9._-]{1,128}$", description: The source's name.}
        names:
          type: object
          description: From the source's names of parameters and outcomes to this study's.
          additionalProperties: {type: string}
        fixed:
          description: Parameters of this study that the source held constant, with their values.
          allOf: [{$ref: "#/components/schemas/Point"}]
    DefinitionFields:
      type: object
      properties:
        name: {type: string, pattern: "^[A-Za-z0-9._-]{1,128}$"}
        description: {type: string, nullable: true}
        parameters: {type: array, minItems: 1, maxItems: 200, items: {$ref: "#/components/schemas/Parameter"}}
        objectives: {type: array, minItems: 1, maxItems: 8, items: {$ref: "#/components/schemas/Objective"}}
        constraints:
          type: array
          nullable: true
          maxItems: 1000
          description: Expressions on parameters that every suggestion meets.
          items: {type: string, maxLength: 4096}
        outcome_constraints:
          type: array
          nullable: true
          maxItems: 32
          items: {$ref: "#/components/schemas/OutcomeConstraint"}
        candidates:
          type: array
          nullable: true
          maxItems: 200000
          description: Suggestions come only from these. They leave out a parameter that has a `fidelity`.
          items: {$ref: "#/components/schemas/Point"}
        interchangeable:
          type: array
          nullable: true
          description: >-
            For gp, random and rbf. Two or more slots whose order does not matter, each a list of parameters that
            are defined alike. Points that differ only in the order of their slots are one point.
          items: {type: array, minItems: 1, items: {type: string}}
        cost:
          type: string
          nullable: true
          maxLength: 4096
          description: >-
            What an experiment costs, as an expression of the parameters that is above 0. A comparison in it counts
            as 1 or 0, as in `1 + 9 * (method == "full")`. Without it, costs are learnt from those that are reported.
        learn_from:
          type: array
          nullable: true
          maxItems: 64
          description: >-
            For gp. Earlier studies, whose own results count as they are at each suggest. Each must share a
            parameter and an outcome with this one. A key sees and uses only those that it may read.
          items:
            oneOf:
              - {type: string, pattern: "^[A-Za-z0-9._-]{1,128}$"}
              - $ref: "#/components/schemas/Link"
        initial_design:
          type: object
          nullable: true
          properties:
            method: {type: string, enum: [auto, uniform, lhs, rejection, dirichlet, mcmc], default: auto}
            size: {type: integer, minimum: 1}
            alpha:
              description: Dirichlet's concentration, for all parts or for each.
              oneOf: [{type: number}, {type: array, items: {type: number}}]
            density: {type: string, description: "MCMC's target: an expression, unnormalized and not a logarithm."}
            chosen:
              type: object
              readOnly: true
              description: The design in use.
              required: [method, size]
              properties:
                method: {type: string, enum: [uniform, lhs, rejection, dirichlet, mcmc]}
                size: {type: integer}
        algorithm:
          type: object
          nullable: true
          properties:
            name:
              type: string
              default: gp
              enum: [gp, random, grid, nelder-mead, hooke-jeeves, mads, finite-difference, linear-model, quadratic-model, rbf,
                     cmaes, differential-evolution, particle-swarm, genetic, annealing]
            levels: {type: integer, minimum: 2, maximum: 1048577, description: "For grid: how many values an unstepped float takes."}
            start:
              description: "For the local methods: the first point."
              allOf: [{$ref: "#/components/schemas/Point"}]
            step: {type: number, minimum: 1.0e-8, maximum: 0.5, description: "For the local methods: the first moves, as a share of each range."}
            population: {type: integer, minimum: 4, maximum: 1536, description: "For cmaes, differential-evolution, particle-swarm, genetic and annealing."}
            kernel:
              type: string
              description: This and the rest are for gp. matern52, matern32, matern12, rbf, rq, periodic, linear or additive, or sums and products of them.
            ard: {type: boolean, default: true}
            acquisition: {type: string, enum: [ei, pi, ucb, lcb, thompson], default: ei}
            xi: {type: number, minimum: 0, description: "The margin of ei and pi, in standard deviations of the results."}
            beta: {type: number, minimum: 0, description: The bound of ucb is the mean plus √beta standard deviations.}
            trust_region: {type: string, enum: [auto, "on", "off"], default: auto}
        stop:
          type: object
          nullable: true
          properties:
            max_trials: {type: integer, minimum: 1, maximum: 1000000}
            max_cost:
              type: number
              minimum: 0
              exclusiveMinimum: true
              maximum: 1.0e+100
              description: No suggestion takes `spent` and `pending_cost` together past it.
            target:
              description: A result that is good enough; by name, with several objectives.
              oneOf: [{type: number}, {$ref: "#/components/schemas/ByOutcome"}]
            within:
              description: For the goal `target`, a distance from it that is good enough; one for all such objectives, or by name.
              oneOf: [{type: number, minimum: 0}, {$ref: "#/components/schemas/ByOutcome"}]
            patience: {type: integer, minimum: 1, description: "Results in a row without improvement, from the first of a suggested trial on."}
        early_stopping:
          type: object
          nullable: true
          required: [rule]
          properties:
            rule: {type: string, enum: [median, halving]}
            objective: {type: string, description: The one that is judged. Required with several.}
            min_step: {type: number, minimum: 0, default: 1, description: The first step to be judged.}
            min_trials: {type: integer, minimum: 1, maximum: 500, default: 3, description: "How many other trials must have got as far. With a `fidelity`, only those at the same one count."}
            reduction: {type: number, minimum: 1.5, description: "For halving: one trial in so many passes each rung. 3 by default."}
            leeway: {type: number, minimum: 0, maximum: 1, exclusiveMaximum: true, default: 0, description: Compare with the others as they were this share of the steps earlier.}
        allow_repeats: {type: boolean, nullable: true}
        seed: {type: integer, format: int64, description: Drawn and stored when absent.}
        metadata: {$ref: "#/components/schemas/Metadata"}
    Definition:
      allOf:
        - $ref: "#/components/schemas/DefinitionFields"
        - required: [name, parameters, objectives]
    Study:
      allOf:
        - $ref: "#/components/schemas/Definition"
        - type: object
          required: [id, revision, counts, spent, pending_cost, done, reason, seed, created_at, updated_at]
          properties:
            id: {type: string, format: uuid}
            revision: {type: integer, description: "Counts definitions, from 1."}
            counts: {type: object, description: Trials by state., additionalProperties: {type: integer}}
            spent:
              type: number
              description: What the trials that are over have cost, as reported, or else as stated or learnt.
            pending_cost:
              type: number
              description: What is set aside for the pending trials. Where costs are learnt, it is an upper estimate.
            done: {type: boolean}
            reason: {$ref: "#/components/schemas/Reason"}
            created_at: {type: string, format: date-time}
            updated_at: {type: string, format: date-time}
            warnings: {$ref: "#/components/schemas/Warnings"}
    Observation:
      type: object
      properties:
        trial: {type: integer, description: "Leave it out, and give `parameters`, for a result that was never suggested."}
        uid: {$ref: "#/components/schemas/Uid"}
        parameters:
          description: What really ran. With `trial`, only what differs.
          allOf: [{$ref: "#/components/schemas/Point"}]
        values: {$ref: "#/components/schemas/ByOutcome"}
        value: {type: number, description: "Instead of `values`, where a trial needs only one outcome."}
        std: {$ref: "#/components/schemas/ByOutcome"}
        censored: {$ref: "#/components/schemas/Censored"}
        gradients: {$ref: "#/components/schemas/Gradients"}
        cost: {$ref: "#/components/schemas/Cost"}
        state: {$ref: "#/components/schemas/ReportedState"}
        metadata: {$ref: "#/components/schemas/Metadata"}
    Predictions:
      type: object
      description: By outcome, in the user's units.
      additionalProperties:
        type: object
        required: [mean, std, low, high]
        properties:
          mean: {type: number}
          std: {type: number, description: The uncertainty of `mean`.}
          low: {type: number, description: "With `high`, bounds a 95% interval for a new measurement, noise included."}
          high: {type: number}
          gradient: {$ref: "#/components/schemas/Gradient"}
    Record:
      type: object
      required: [state, parameters, values, excluded]
      properties:
        state: {$ref: "#/components/schemas/State"}
        parameters: {$ref: "#/components/schemas/Point"}
        values: {$ref: "#/components/schemas/ByOutcome"}
        std: {$ref: "#/components/schemas/ByOutcome"}
        censored: {$ref: "#/components/schemas/Censored"}
        gradients: {$ref: "#/components/schemas/Gradients"}
        cost: {$ref: "#/components/schemas/Cost"}
        excluded: {type: boolean}
    Trial:
      allOf:
        - $ref: "#/components/schemas/Record"
        - type: object
          required: [source, created_at, updated_at]
          properties:
            id: {type: integer, minimum: 1, description: Counts from 1 within the study. Absent only in a dry run.}
            uid: {$ref: "#/components/schemas/Uid"}
            replicate_of: {type: integer, minimum: 1, description: "The first of the trials that a suggest with `replicates` made of this point. That one has none."}
            numbering: {type: integer, minimum: 0, description: "Tells apart imported sheets that use the same ids for their rows. The first, 0, is left out."}
            source: {type: string, enum: [design, model, search, queue, external, fallback]}
            suggested:
              description: The point as it was handed out, if something else ran.
              allOf: [{$ref: "#/components/schemas/Point"}]
            predicted: {$ref: "#/components/schemas/Predictions"}
            worker: {type: string}
            metadata: {$ref: "#/components/schemas/Metadata"}
            created_at: {type: string, format: date-time}
            updated_at: {type: string, format: date-time}
            suggested_at: {type: string, format: date-time}
            observed_at: {type: string, format: date-time}
            lease_seconds: {type: number}
            expires_at: {type: string, format: date-time}
            reports:
              type: array
              description: The values so far, by step. At most 500 are kept.
              items:
                type: object
                required: [step, values]
                properties:
                  step: {type: number}
                  values: {$ref: "#/components/schemas/ByOutcome"}
            should_stop: {type: boolean, description: The rule of `early_stopping` has turned against it.}
            written_by: {type: array, description: The names of the keys that wrote to it., items: {type: string}}
            history:
              type: array
              description: Earlier records, oldest first.
              items:
                allOf:
                  - $ref: "#/components/schemas/Record"
                  - type: object
                    required: [replaced_at, reason]
                    properties:
                      replaced_at: {type: string, format: date-time}
                      replaced_by: {type: string, description: The name of the key.}
                      reason: {type: string}
    Trials:
      type: array
      items: {$ref: "#/components/schemas/Trial"}
    Export:
      type: object
      required: [format, version, id, writes, revisions, trials]
      properties:
        format: {type: string, enum: [asktell-study]}
        version: {type: integer, enum: [1, 2, 3, 4, 5], description: Every release reads the versions up to its own.}
        id: {type: string, format: uuid}
        created_at: {type: string, format: date-time}
        updated_at: {type: string, format: date-time}
        writes: {type: integer, minimum: 1, description: Counts the writes to the study.}
        optimizer_state: {type: string, description: Lets the algorithm go on where it was.}
        revisions:
          type: array
          minItems: 1
          description: Every definition that the study has had.
          items:
            type: object
            required: [definition]
            properties:
              definition: {$ref: "#/components/schemas/Definition"}
              created_at: {type: string, format: date-time}
        trials:
          type: array
          items:
            allOf:
              - $ref: "#/components/schemas/Trial"
              - type: object
                properties:
                  arrival: {type: integer, description: The write that brought its latest result.}
    Grant:
      type: object
      required: [name, role]
      properties:
        name: {type: string, pattern: "^[A-Za-z0-9._-]{1,128}$"}
        role: {type: string, enum: [viewer, worker, admin]}
        studies: {type: array, minItems: 1, maxItems: 1000, description: Names. Leave it out for all., items: {type: string}}
    Key:
      allOf:
        - $ref: "#/components/schemas/Grant"
        - type: object
          required: [created_at]
          properties:
            created_at: {type: string, format: date-time}
            revoked_at: {type: string, format: date-time}
    Relative:
      type: object
      required: [study, shared_parameters, results, agreement]
      properties:
        study: {type: string}
        shared_parameters: {type: array, description: By this study's names., items: {type: string}}
        results: {type: integer, description: The most that it has for a shared outcome.}
        agreement:
          type: number
          nullable: true
          minimum: -1
          maximum: 1
          description: >-
            How well it ranks this study's results, or `null` while either has too few that differ. It is drawn
            towards 0 if its own results are mostly noise.
    Influence:
      type: object
      description: A source has `study`, and the others have `kind`.
      required: [results, weight]
      properties:
        study: {type: string}
        kind: {type: string, enum: [guess, estimate]}
        results: {type: integer, description: Those of the source for this outcome. 0 for the others.}
        weight: {type: number, description: "How much it counts now. Near 0 it is ignored, and below 0 opposed."}
    Worth:
      type: object
      description: What the results at one cheap fidelity tell of those that count.
      required: [value, trials, relative_cost, worth_using]
      properties:
        value: {$ref: "#/components/schemas/Scalar"}
        trials: {type: integer, description: The results at this fidelity.}
        relative_cost: {type: number, description: "The cost of an experiment, as a share of one that counts."}
        noise:
          type: number
          description: The standard deviation of a measurement. Absent until both fidelities have a few results.
        correlation:
          type: object
          description: That between a measurement and the truth. Absent until both fidelities have a few results.
          required: [median, low, high]
          properties:
            median: {type: number}
            low: {type: number, description: "With `high`, bounds an interval that has 90% of the probability."}
            high: {type: number}
        worth_using: {type: boolean, nullable: true, description: "`null` while the results leave it open."}
    Diagnosis:
      type: object
      description: All but `trials`, `sources` and `fidelities` is absent until the outcome has three results.
      required: [trials]
      properties:
        trials: {type: integer, description: "The results in the model, without cheap ones."}
        leave_one_out:
          type: object
          description: Each result against what the others predict for it.
          required: [r2, rmse, coverage]
          properties:
            r2: {type: number}
            rmse: {type: number}
            coverage: {type: number, description: The share that lies in its 95% interval.}
        noise: {type: number, description: The standard deviation of a typical measurement.}
        importance:
          type: object
          description: Each parameter's share of the model's variation.
          additionalProperties: {type: number}
        sources:
          type: array
          description: What the model borrows from. Absent unless a source, a guess or an estimate bears on the outcome.
          items: {$ref: "#/components/schemas/Influence"}
        fidelities:
          type: array
          description: Each cheap fidelity that the optimizer can choose. Absent unless a parameter has a `fidelity`.
          items: {$ref: "#/components/schemas/Worth"}
        gradients:
          type: object
          description: How far the reported gradients can be trusted. Absent unless there are some that the kernel can use.
          required: [trials, error, lengthscale, used]
          properties:
            trials: {type: integer, description: "Those whose gradients were examined, the nearest to the best."}
            error: {type: number, description: "The relative size of their error: near 0 if they are exact, near 1 or above if useless."}
            lengthscale: {type: number, description: "The distance, in the unit cube, over which the error changes."}
            used: {type: boolean, description: "False if they make predictions worse, so that the model does without them."}
        outliers:
          type: array
          items:
            type: object
            required: [trial, value, expected]
            properties:
              trial: {type: integer}
              value: {type: number}
              expected: {type: number}
    Problem:
      type: object
      required: [type, title, status, detail, errors]
      properties:
        type:
          type: string
          enum:
            - urn:asktell:problem:unreadable
            - urn:asktell:problem:unauthenticated
            - urn:asktell:problem:forbidden
            - urn:asktell:problem:busy
            - urn:asktell:problem:not-found
            - urn:asktell:problem:method-not-allowed
            - urn:asktell:problem:conflict
            - urn:asktell:problem:too-large
            - urn:asktell:problem:invalid
            - urn:asktell:problem:internal
            - urn:asktell:problem:unavailable
        title: {type: string}
        status: {type: integer}
        detail: {type: string, description: The cause and the remedy.}
        errors:
          type: array
          items:
            type: object
            required: [pointer, detail]
            properties:
              pointer: {type: string, description: "A JSON pointer into the body, or empty."}
              detail: {type: string}
