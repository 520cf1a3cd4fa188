openapi: 3.1.0
info:
  title: Agent threads
  version: 1.0.0
  description: History and resumable streams for an AG-UI agent. A thread belongs to the user who began it.
x-replay-streams: [threads]
paths:
  /api/v1/agent/runs:
    parameters: &tenant
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    post:
      operationId: startAgentRun
      summary: Run the operator's agent
      description: With no agent configured the answer is 503.
      parameters:
        - name: onBusy
          in: query
          description: While a run is active, `reject` answers 409, and `replace` cancels that run first.
          x-replay-extension: true
          schema: {type: string, enum: [reject, replace], default: reject}
        - name: onDisconnect
          in: query
          description: What becomes of the run when the client closes this request's stream.
          x-replay-extension: true
          schema: {type: string, enum: [continue, cancel], default: continue}
        - name: stream
          in: query
          description: Answers with the stream, whatever `Accept` says.
          x-replay-extension: true
          schema: {type: boolean, default: false}
      requestBody:
        required: true
        x-replay-max-bytes: REPLAY_MAX_BODY_BYTES
        content: {application/json: {schema: {$ref: '#/components/schemas/RunAgentInput'}}}
      responses:
        '200':
          description: 'To `Accept: text/event-stream` or `stream=true`, the run as stock AG-UI.'
          x-replay-extension: true
          content:
            text/event-stream:
              x-replay-item: {$ref: '../schemas/threads/common/any.json'}
        '202':
          description: '`RUN_STARTED` is stored.'
          x-replay-extension: true
          content: {application/json: {schema: {$ref: '#/components/schemas/AgentRun'}}}
        '404': {$ref: 'common.yaml#/components/responses/NotFound'}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

  /api/v1/agent/runs/{thread_id}/events:
    parameters: &thread
      - {name: thread_id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/TextId'}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: streamThreadEvents
      x-replay-ticket: 'threads/{thread_id}'
      summary: Replay a thread, and follow it while a run is active
      parameters:
        - name: protocol
          in: query
          description: '`ag-ui` gives every event as stock AG-UI, that is as a `ThreadEvent`.'
          x-replay-extension: true
          schema: {type: string, enum: [dialect, ag-ui], default: dialect}
        - name: runId
          in: query
          description: Keeps to this run.
          x-replay-extension: true
          schema: {type: string}
        - name: reopen
          in: query
          description: >-
            With `protocol=ag-ui`, a stream that resumes inside a run first repeats `RUN_STARTED` and the
            start of whatever is open, as the stock client requires. It is empty rather than 204.
          x-replay-extension: true
          schema: {type: boolean, default: false}
        - $ref: 'common.yaml#/components/parameters/LastEventId'
      responses:
        '200':
          description: Each message has its event's sequence as `id`, and its type as `event`.
          content:
            text/event-stream:
              x-replay-item: {$ref: '../schemas/threads/common/dialect.json'}
              x-replay-item-if:
                parameter: protocol
                value: ag-ui
                item: {$ref: '../schemas/threads/common/any.json'}
        '204': {$ref: 'common.yaml#/components/responses/NothingFollows'}
    post:
      operationId: recordThreadEvents
      summary: Record the events of an agent that runs elsewhere
      x-replay-extension: true
      parameters:
        - $ref: 'common.yaml#/components/parameters/IdempotencyKey'
      requestBody:
        required: true
        x-replay-recording: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ThreadRecording'}}}
      responses:
        '201': {$ref: 'common.yaml#/components/responses/Recorded'}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

  /api/v1/agent/runs/{thread_id}/cancel:
    parameters: *thread
    post:
      operationId: cancelAgentRun
      summary: End the active run with RUN_ERROR, and hang up on the agent
      x-replay-extension: true
      parameters:
        - name: runId
          in: query
          description: Ends this run only. If it is not the active one, the answer is 409.
          x-replay-extension: true
          schema: {type: string}
      responses:
        '200':
          description: The run has ended.
          content: {application/json: {schema: {$ref: '#/components/schemas/AgentRun'}}}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

  /api/v1/agent/history:
    parameters: *tenant
    get:
      operationId: getThreadHistory
      summary: Get one day of a thread's messages
      parameters:
        - name: threadId
          in: query
          description: Without it, the user's latest thread that has messages.
          schema: {$ref: 'common.yaml#/components/schemas/TextId'}
        - name: before
          in: query
          description: Gives the latest day with messages that is before this one, in UTC.
          schema: {type: string, format: date}
      responses:
        '200':
          description: The day's messages. With none, `day` is null.
          content: {application/json: {schema: {$ref: '#/components/schemas/AgentHistory'}}}
        '404': {$ref: 'common.yaml#/components/responses/NotFound'}

  /api/v1/agent/attachments/signed-url:
    parameters: *tenant
    get:
      operationId: getAttachmentUrl
      summary: Sign a download of one of the user's own attachments
      description: Another bucket, or a path outside `agent-inputs/{user_id}/`, is 403.
      parameters:
        - {name: bucket, in: query, required: true, schema: {type: string}}
        - {name: path, in: query, required: true, schema: {type: string}}
      responses:
        '200':
          description: A URL that needs no token, and expires.
          content: {application/json: {schema: {$ref: '#/components/schemas/AttachmentUrl'}}}
        '404': {$ref: 'common.yaml#/components/responses/NotFound'}

  /api/v1/agent/threads:
    parameters: *tenant
    get:
      operationId: listThreads
      summary: List the user's threads, the last used first
      x-replay-extension: true
      parameters:
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 50}}
        - $ref: 'common.yaml#/components/parameters/Cursor'
      responses:
        '200':
          description: A page of threads.
          content: {application/json: {schema: {$ref: '#/components/schemas/ThreadPage'}}}

components:
  schemas:
    RunAgentInput:
      type: object
      description: AG-UI's input. It goes to the agent with `tools`, `context`, `state` and the rest.
      x-replay-extension: true
      required: [threadId, runId, messages]
      properties:
        threadId: {$ref: 'common.yaml#/components/schemas/TextId'}
        runId: {type: string, minLength: 1, maxLength: 1000}
        parentRunId: {type: [string, 'null']}
        protocolVersion: {description: A client that declares one is taken to send its whole conversation.}
        messages:
          type: array
          items:
            anyOf:
              - $ref: '../schemas/threads/common/parts.json#/$defs/AgentMessage'
              - $ref: '#/components/schemas/UnnamedMessage'
    UnnamedMessage:
      type: object
      description: A message with no id. Replay gives it one.
      x-replay-extension: true
      required: [role]
      properties:
        id: {type: [string, 'null'], enum: [null]}
        role: {type: string, enum: [developer, system, assistant, user, tool, activity, reasoning]}
        toolCallId: {type: [string, 'null']}
        metadata: {type: [object, 'null'], additionalProperties: true}
    AgentRun:
      type: object
      x-replay-extension: true
      required: [threadId, runId]
      properties:
        threadId: {type: string}
        runId: {type: string}
    ThreadRecording:
      type: object
      x-replay-extension: true
      required: [events]
      properties:
        events: {type: array, minItems: 1, items: {$ref: '../schemas/threads/common/recorded.json'}}
        expected_sequence: {$ref: 'common.yaml#/components/schemas/ExpectedSequence'}
    AgentHistory:
      type: object
      required: [type, snapshot]
      properties:
        type: {type: string, const: STATE_SNAPSHOT}
        threadId: {type: string}
        snapshot: {$ref: '#/components/schemas/HistoryDay'}
    HistoryDay:
      type: object
      required: [scope, threadId, day, hasMore, messages]
      properties:
        scope: {type: string, const: history_day}
        threadId: {type: [string, 'null']}
        day: {type: [string, 'null'], format: date}
        hasMore: {type: boolean, description: An earlier day has messages.}
        messages: {type: array, items: {$ref: '#/components/schemas/SnapshotMessage'}}
    SnapshotMessage:
      type: object
      required: [id, seq, role, content, timestamp]
      properties:
        id: {type: string}
        seq: {type: integer, description: 'The message''s place in the thread, from 1.'}
        role: {type: string, enum: [user, assistant, system, tool]}
        content: {type: string}
        metadata:
          type: object
          additionalProperties: true
          description: The message's own, and the fields of `HistoryMetadata`.
        timestamp: {type: string, format: date-time}
    HistoryMetadata:
      type: object
      description: What history adds to a message's `metadata`.
      x-replay-extension: true
      properties:
        parts:
          type: array
          description: The content as it came, where that has images or other files.
          items: {$ref: '../schemas/threads/common/stock.json#/$defs/StockPart'}
        toolCalls: {type: array, items: {$ref: '#/components/schemas/HistoryToolCall'}}
        toolCallId: {type: string, description: The call that a tool's message answers.}
        error: {type: string, description: Why that call failed.}
    HistoryToolCall:
      type: object
      x-replay-extension: true
      required: [id, name, arguments, pending]
      properties:
        id: {type: string}
        name: {type: string}
        arguments: {type: string}
        pending: {type: boolean, description: It has no result yet.}
        error: {type: string}
    StockShapes:
      description: The parts of events that `protocol=ag-ui` holds to the stock client's rules.
      x-replay-extension: true
      anyOf:
        - $ref: '../schemas/threads/common/stock.json#/$defs/StockMessage'
        - $ref: '../schemas/threads/common/stock.json#/$defs/StockPatchOperation'
        - $ref: '../schemas/threads/common/stock.json#/$defs/StockInput'
        - $ref: '../schemas/threads/common/stock.json#/$defs/StockRunOutcome'
        - $ref: '../schemas/threads/common/stock.json#/$defs/StockSubagentOutcome'
        - $ref: '../schemas/threads/common/stock.json#/$defs/StockUsage'
    AttachmentUrl:
      type: object
      required: [bucket, path, url]
      properties:
        bucket: {type: string}
        path: {type: string}
        url: {type: string}
        expires_at: {type: string, format: date-time, x-replay-extension: true}
    ThreadPage:
      type: object
      x-replay-extension: true
      required: [threads, next_cursor]
      properties:
        threads: {type: array, items: {$ref: '#/components/schemas/ThreadSummary'}}
        next_cursor: {type: [string, 'null']}
    ThreadSummary:
      type: object
      required: [threadId, status, preview, messageCount, createdAt, updatedAt]
      properties:
        threadId: {type: string}
        status: {type: string, enum: [idle, running, completed, failed, canceled], description: Of the last run.}
        waiting:
          type: boolean
          description: True, with the status `idle`, while the last run waits for an answer to an interrupt.
          x-replay-extension: true
        preview: {type: string, description: 'How the first message starts; a user''s, if there is one.'}
        messageCount: {type: integer}
        createdAt: {type: string, format: date-time}
        updatedAt: {type: string, format: date-time}
