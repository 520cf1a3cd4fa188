openapi: 3.1.0
info:
  title: Runs and builds
  version: 1.0.0
  description: Builds a configuration's environment, runs it on documents, and streams what happens.
x-replay-streams: [runs, builds]
paths:
  /workspaces/{workspace_id}/configurations/{configuration_id}/runs:
    parameters: &configuration
      - $ref: '#/components/parameters/WorkspaceId'
      - $ref: '#/components/parameters/ConfigurationId'
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    post:
      operationId: createRun
      summary: Start a run
      parameters:
        - $ref: 'common.yaml#/components/parameters/Stream'
      requestBody:
        x-replay-max-bytes: 524288
        content: {application/json: {schema: {$ref: '#/components/schemas/RunRequest'}}}
      responses:
        '200': &live
          description: With `stream=true`, every event as it happens. Leaving does not cancel.
          content:
            text/event-stream: &events
              x-replay-item: {$ref: '#/components/schemas/AdeEvent'}
        '201':
          description: The run is queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/RunState'}}}

  /workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}:
    parameters: &run
      - $ref: '#/components/parameters/WorkspaceId'
      - $ref: '#/components/parameters/ConfigurationId'
      - {name: run_id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/Id'}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: getRun
      summary: Get a run with its summary
      responses:
        '200':
          description: The run, and what its events add up to so far.
          content: {application/json: {schema: {$ref: '#/components/schemas/RunDetail'}}}

  /workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/events:
    parameters: *run
    get:
      operationId: getRunEvents
      x-replay-ticket: 'runs/{run_id}'
      summary: Read or follow a run's events
      description: '`stream=true` picks server-sent events. Else `Accept` picks NDJSON or JSON, the default.'
      parameters: &reading
        - $ref: 'common.yaml#/components/parameters/AfterSequence'
        - $ref: 'common.yaml#/components/parameters/EventLimit'
        - $ref: 'common.yaml#/components/parameters/Stream'
        - $ref: 'common.yaml#/components/parameters/LastEventId'
      responses: &log
        '200':
          description: >-
            A page; or all the events so far, one a line; or messages of the type `ade.event`, each with its
            sequence as `id`, until the last.
          content:
            application/json: {schema: {$ref: '#/components/schemas/RunEventPage'}}
            application/x-ndjson: *events
            text/event-stream: *events
        '204': {$ref: 'common.yaml#/components/responses/NothingFollows'}
    post:
      operationId: recordRunEvents
      summary: Record the events of an engine that runs elsewhere
      description: It needs no configuration folder, and sends its own `run.completed`.
      x-replay-extension: true
      parameters:
        - $ref: 'common.yaml#/components/parameters/IdempotencyKey'
      requestBody:
        required: true
        x-replay-recording: true
        content: {application/json: {schema: {$ref: '#/components/schemas/RunRecording'}}}
      responses:
        '201': {$ref: 'common.yaml#/components/responses/Recorded'}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

  /workspaces/{workspace_id}/configurations/{configuration_id}/runs/{run_id}/cancel:
    parameters: *run
    post:
      operationId: cancelRun
      summary: Cancel a run
      x-replay-extension: true
      responses:
        '200':
          description: The run has ended.
          content: {application/json: {schema: {$ref: '#/components/schemas/RunState'}}}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

  /workspaces/{workspace_id}/configurations/{configuration_id}/builds:
    parameters: *configuration
    post:
      operationId: createBuild
      summary: Build a configuration without running it
      parameters:
        - $ref: 'common.yaml#/components/parameters/Stream'
      requestBody:
        x-replay-max-bytes: 4096
        content: {application/json: {schema: {$ref: '#/components/schemas/BuildRequest'}}}
      responses:
        '200': *live
        '201':
          description: The build is queued.
          content: {application/json: {schema: {$ref: '#/components/schemas/Build'}}}

  /workspaces/{workspace_id}/configurations/{configuration_id}/builds/{build_id}:
    parameters: &build
      - $ref: '#/components/parameters/WorkspaceId'
      - $ref: '#/components/parameters/ConfigurationId'
      - {name: build_id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/Id'}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: getBuild
      summary: Get a build, a run's included
      x-replay-extension: true
      responses:
        '200':
          description: The build.
          content: {application/json: {schema: {$ref: '#/components/schemas/Build'}}}

  /workspaces/{workspace_id}/configurations/{configuration_id}/builds/{build_id}/events:
    parameters: *build
    get:
      operationId: getBuildEvents
      x-replay-ticket: 'builds/{build_id}'
      summary: Read or follow a build's events
      x-replay-extension: true
      parameters: *reading
      responses: *log

components:
  parameters:
    WorkspaceId: {name: workspace_id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/Id'}}
    ConfigurationId:
      {name: configuration_id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/Id'}}
  schemas:
    RunRequest:
      type: object
      properties:
        mode: {type: string, enum: [execute, validate], default: execute}
        document_ids:
          type: [array, 'null']
          description: Ids of storage objects.
          maxItems: 1000
          items: {type: string}
        input_sheet_names: {type: [array, 'null'], maxItems: 1000, items: {type: string, maxLength: 255}}
        force_rebuild: {type: boolean, default: false}
        stream:
          type: [boolean, 'null']
          description: True does what `?stream=true` does.
    BuildRequest:
      type: object
      properties:
        force_rebuild: {type: boolean, default: false}
        stream:
          type: [boolean, 'null']
          description: True does what `?stream=true` does.
          x-replay-extension: true
    RunRecording:
      type: object
      x-replay-extension: true
      required: [events]
      properties:
        events: {type: array, minItems: 1, items: {$ref: '../schemas/runs/common/any.json'}}
        expected_sequence: {$ref: 'common.yaml#/components/schemas/ExpectedSequence'}
    RunStatus:
      type: string
      x-replay-extension: true
      enum: [queued, running, succeeded, failed, canceled]
    RunState:
      type: object
      required: [run_id, status]
      properties:
        run_id: {type: string}
        status: {$ref: '#/components/schemas/RunStatus'}
    Run:
      type: object
      required: [id, workspace_id, configuration_id, status, created_at, updated_at]
      properties:
        id: {type: string}
        workspace_id: {type: string}
        configuration_id: {type: string}
        status: {$ref: '#/components/schemas/RunStatus'}
        created_at: {type: string, format: date-time}
        updated_at: {type: string, format: date-time}
        build_id: {type: string, x-replay-extension: true}
    RunSummary:
      type: object
      x-replay-extension: true
      required: [files, tables, rows, issues_total, issues_by_severity]
      properties:
        files: {type: integer, description: The files that tables came from.}
        tables: {type: integer}
        rows: {type: integer}
        issues_total: {type: integer}
        issues_by_severity: {type: object, additionalProperties: {type: integer}}
        duration_ms: {type: number, description: The process's time; else from the first event to the last.}
        failure: {$ref: '../schemas/runs/common/parts.json#/$defs/RunFailure'}
    RunDetail:
      type: object
      required: [run, summary]
      x-replay-core: {required: [run]}
      properties:
        run: {$ref: '#/components/schemas/Run'}
        summary: {$ref: '#/components/schemas/RunSummary'}
    Build:
      type: object
      required: [build_id, status, workspace_id, configuration_id, created_at]
      properties:
        build_id: {type: string}
        status: {type: string, enum: [queued, building, active, failed, canceled], x-replay-extension: true}
        workspace_id: {type: string, x-replay-extension: true}
        configuration_id: {type: string, x-replay-extension: true}
        created_at: {type: string, format: date-time, x-replay-extension: true}
        reason: {type: string, x-replay-extension: true}
    AdeEvent:
      type: object
      description: A `RunEvent` as it is replayed, with the server's stamps.
      x-replay-core: {x-replay-variants: null}
      x-replay-variants: {$ref: '../schemas/runs/common/any.json'}
      required: [type, event_id, created_at, sequence, source, workspace_id, configuration_id, payload]
      properties:
        type: {type: string}
        event_id: {type: string, x-replay-extension: true}
        created_at: {type: string, format: date-time, x-replay-extension: true}
        sequence: {type: integer, minimum: 1, x-replay-extension: true}
        source: {type: string, description: '`api` for the server, or `engine`.', x-replay-extension: true}
        workspace_id: {type: string, x-replay-extension: true}
        configuration_id: {type: string, x-replay-extension: true}
        run_id: {type: [string, 'null'], x-replay-extension: true}
        build_id: {type: [string, 'null'], x-replay-extension: true}
        payload: {type: object, additionalProperties: true, x-replay-extension: true}
    RunEventPage:
      type: object
      required: [events, next_after_sequence]
      x-replay-core: {required: [events]}
      properties:
        events: {type: array, items: {$ref: '#/components/schemas/AdeEvent'}}
        next_after_sequence:
          type: [integer, 'null']
          description: Null when a finished run has no more.
