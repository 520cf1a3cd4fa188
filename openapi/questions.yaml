openapi: 3.1.0
info:
  title: Questions
  version: 1.0.0
  description: >-
    Questions across runs: what there is to filter by, what fails, why cost changed, which steps were slow, what a
    user said, and whether a run was good. Each takes the filters of the list of recordings, and sees what it sees.
x-replay-extension: true
x-replay-streams: [scores]
x-replay-on-request: true
paths:
  /api/v1/attributes:
    parameters: &access
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: listAttributes
      summary: List what there is to filter by
      description: It counts the latest 10,000 rows that pass the filters.
      parameters:
        - $ref: 'recordings.yaml#/components/parameters/RecordingWords'
        - $ref: 'recordings.yaml#/components/parameters/RecordingApis'
        - $ref: 'recordings.yaml#/components/parameters/RecordingStatuses'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsFrom'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsUntil'
        - $ref: 'recordings.yaml#/components/parameters/RecordingName'
        - $ref: 'recordings.yaml#/components/parameters/RecordingModel'
        - $ref: 'recordings.yaml#/components/parameters/RecordingTool'
        - $ref: 'recordings.yaml#/components/parameters/RecordingConversation'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUser'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUnit'
        - $ref: 'recordings.yaml#/components/parameters/RecordingAttributes'
        - $ref: 'recordings.yaml#/components/parameters/RecordingScores'
        - $ref: 'recordings.yaml#/components/parameters/RecordingFailure'
        - name: of
          in: query
          description: Only the attribute, field or score of this name.
          schema: {type: string, maxLength: 300}
        - name: containing
          in: query
          description: Only the values that hold this text, in any letter case.
          schema: {type: string, maxLength: 300}
        - name: limit
          in: query
          description: The most values of each name.
          schema: {type: integer, minimum: 1, maximum: 100, default: 10}
      responses:
        '200':
          description: Names, each with its commonest values.
          content: {application/json: {schema: {$ref: '#/components/schemas/AttributeList'}}}
        '501': &no_index {$ref: 'recordings.yaml#/components/responses/NoIndex'}

  /api/v1/comparison:
    parameters: *access
    get:
      operationId: compareRuns
      summary: Compare two sets of runs, step by step
      description: Give either `by`, `before` and `after`, or `at`.
      parameters:
        - $ref: 'recordings.yaml#/components/parameters/RecordingWords'
        - $ref: 'recordings.yaml#/components/parameters/RecordingApis'
        - $ref: 'recordings.yaml#/components/parameters/RecordingStatuses'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsFrom'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsUntil'
        - $ref: 'recordings.yaml#/components/parameters/RecordingName'
        - $ref: 'recordings.yaml#/components/parameters/RecordingModel'
        - $ref: 'recordings.yaml#/components/parameters/RecordingTool'
        - $ref: 'recordings.yaml#/components/parameters/RecordingConversation'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUser'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUnit'
        - $ref: 'recordings.yaml#/components/parameters/RecordingAttributes'
        - $ref: 'recordings.yaml#/components/parameters/RecordingScores'
        - $ref: 'recordings.yaml#/components/parameters/RecordingFailure'
        - name: by
          in: query
          description: What tells the sides apart. It takes what the sums' `group_by` takes.
          schema: {type: string, maxLength: 300}
        - {name: before, in: query, description: Its value on the first side., schema: {type: string}}
        - {name: after, in: query, description: Its value on the second side., schema: {type: string}}
        - name: at
          in: query
          description: Compares the runs that started before this time with those that started at or after it.
          schema: {type: string, format: date-time}
      responses:
        '200':
          description: Both sides, and their steps.
          content: {application/json: {schema: {$ref: '#/components/schemas/Comparison'}}}
        '501': *no_index

  /api/v1/failures:
    parameters: *access
    get:
      operationId: listFailures
      summary: Group failed runs by their cause
      description: >-
        A failure is the step that made a run fail, the type of the error, and its message without numbers, ids
        and quoted values.
      parameters:
        - $ref: 'recordings.yaml#/components/parameters/RecordingWords'
        - $ref: 'recordings.yaml#/components/parameters/RecordingApis'
        - $ref: 'recordings.yaml#/components/parameters/RecordingStatuses'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsFrom'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsUntil'
        - $ref: 'recordings.yaml#/components/parameters/RecordingName'
        - $ref: 'recordings.yaml#/components/parameters/RecordingModel'
        - $ref: 'recordings.yaml#/components/parameters/RecordingTool'
        - $ref: 'recordings.yaml#/components/parameters/RecordingConversation'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUser'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUnit'
        - $ref: 'recordings.yaml#/components/parameters/RecordingAttributes'
        - $ref: 'recordings.yaml#/components/parameters/RecordingScores'
        - $ref: 'recordings.yaml#/components/parameters/RecordingFailure'
        - $ref: 'recordings.yaml#/components/parameters/CountedZone'
        - name: new_since
          in: query
          description: >-
            A failure is new if it never occurred before this. The default is when the newest release first ran,
            or a day before the latest run if that is earlier or if there is no earlier release.
          schema: {type: string, format: date-time}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 200, default: 50}}
      responses:
        '200':
          description: The failures, commonest first.
          content: {application/json: {schema: {$ref: '#/components/schemas/FailureList'}}}
        '501': *no_index

  /api/v1/steps:
    parameters: *access
    get:
      operationId: findSteps
      summary: Find steps across runs
      description: The list's filters choose the runs, and the others their steps. Messages and notes are left out.
      parameters:
        - $ref: 'recordings.yaml#/components/parameters/RecordingWords'
        - $ref: 'recordings.yaml#/components/parameters/RecordingApis'
        - $ref: 'recordings.yaml#/components/parameters/RecordingStatuses'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsFrom'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsUntil'
        - $ref: 'recordings.yaml#/components/parameters/RecordingName'
        - $ref: 'recordings.yaml#/components/parameters/RecordingModel'
        - $ref: 'recordings.yaml#/components/parameters/RecordingTool'
        - $ref: 'recordings.yaml#/components/parameters/RecordingConversation'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUser'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUnit'
        - $ref: 'recordings.yaml#/components/parameters/RecordingAttributes'
        - $ref: 'recordings.yaml#/components/parameters/RecordingScores'
        - $ref: 'recordings.yaml#/components/parameters/RecordingFailure'
        - {name: kind, in: query, schema: {type: string, enum: [step, agent, model, tool, approval, error]}}
        - {name: step_name, in: query, description: The step's exact name., schema: {type: string}}
        - name: step_status
          in: query
          schema: {type: string, enum: [pending, running, waiting, completed, failed, cancelled, unfinished]}
        - {name: min_duration_ms, in: query, schema: {type: integer, minimum: 0, maximum: 9007199254740991}}
        - name: sort
          in: query
          description: '`time` gives the latest run first, and its last step first. The others give the largest first.'
          schema: {type: string, enum: [time, duration, cost], default: time}
        - &limit {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 50}}
        - $ref: 'common.yaml#/components/parameters/Cursor'
      responses:
        '200':
          description: A page of steps. It ends early if their rows pass 8 MiB.
          content: {application/json: {schema: {$ref: '#/components/schemas/FoundStepPage'}}}
        '501': *no_index

  /api/v1/conversations:
    parameters: *access
    get:
      operationId: listConversations
      summary: List conversations
      description: >-
        Each comes once, at the place of its latest turn that passes the filters. A run that is in no conversation
        stands for itself.
      parameters:
        - $ref: 'recordings.yaml#/components/parameters/RecordingWords'
        - $ref: 'recordings.yaml#/components/parameters/RecordingApis'
        - $ref: 'recordings.yaml#/components/parameters/RecordingStatuses'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsFrom'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsUntil'
        - $ref: 'recordings.yaml#/components/parameters/RecordingName'
        - $ref: 'recordings.yaml#/components/parameters/RecordingModel'
        - $ref: 'recordings.yaml#/components/parameters/RecordingTool'
        - $ref: 'recordings.yaml#/components/parameters/RecordingConversation'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUser'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUnit'
        - $ref: 'recordings.yaml#/components/parameters/RecordingAttributes'
        - $ref: 'recordings.yaml#/components/parameters/RecordingScores'
        - $ref: 'recordings.yaml#/components/parameters/RecordingFailure'
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 200, default: 50}}
        - $ref: 'common.yaml#/components/parameters/Cursor'
      responses:
        '200':
          description: A page of conversations, latest first. A page that is not the last may be short.
          content: {application/json: {schema: {$ref: '#/components/schemas/ConversationPage'}}}
        '501': *no_index

  /api/v1/conversations/{id}:
    parameters:
      - {name: id, in: path, required: true, schema: {type: string, minLength: 1}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: getConversation
      summary: Read a conversation, turn by turn
      parameters:
        - $ref: 'recordings.yaml#/components/parameters/RecordingWords'
        - $ref: 'recordings.yaml#/components/parameters/RecordingApis'
        - $ref: 'recordings.yaml#/components/parameters/RecordingStatuses'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsFrom'
        - $ref: 'recordings.yaml#/components/parameters/RecordingsUntil'
        - $ref: 'recordings.yaml#/components/parameters/RecordingName'
        - $ref: 'recordings.yaml#/components/parameters/RecordingModel'
        - $ref: 'recordings.yaml#/components/parameters/RecordingTool'
        - $ref: 'recordings.yaml#/components/parameters/RecordingConversation'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUser'
        - $ref: 'recordings.yaml#/components/parameters/RecordingUnit'
        - $ref: 'recordings.yaml#/components/parameters/RecordingAttributes'
        - $ref: 'recordings.yaml#/components/parameters/RecordingScores'
        - $ref: 'recordings.yaml#/components/parameters/RecordingFailure'
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 200, default: 100}}
        - $ref: 'common.yaml#/components/parameters/Cursor'
      responses:
        '200':
          description: A page of its turns, oldest first.
          content: {application/json: {schema: {$ref: '#/components/schemas/ConversationTurns'}}}
        '501': *no_index

  /api/v1/recordings/{api}/{id}/scores:
    parameters:
      - {name: api, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/Source'}}
      - {name: id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/TextId'}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: listScores
      summary: List a recording's current scores
      description: Of the scores that one author gave one thing under one name, the latest is current.
      responses:
        '200':
          description: The scores, oldest first.
          content: {application/json: {schema: {$ref: '#/components/schemas/ScoreList'}}}
    post:
      operationId: addScore
      summary: Score a recording, a run or a step
      description: The score goes into a stream of its own, so the recording may be closed, and its chain stays.
      requestBody:
        required: true
        x-replay-max-bytes: 65536
        content: {application/json: {schema: {$ref: '#/components/schemas/NewScore'}}}
      responses:
        '201':
          description: The score is stored and durable.
          content: {application/json: {schema: {$ref: '../schemas/questions/common/parts.json#/$defs/Score'}}}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

  /api/public/scores:
    parameters: *access
    post:
      operationId: addLangfuseScores
      summary: Record scores from the Langfuse SDK
      description: A score may come before its trace. One that names no trace is rejected, and the others are stored.
      requestBody:
        required: true
        x-replay-max-bytes: 1048576
        x-replay-raw: true
        content:
          application/json:
            schema:
              anyOf:
                - $ref: '#/components/schemas/LangfuseScore'
                - {type: array, maxItems: 2000, items: {$ref: '#/components/schemas/LangfuseScore'}}
      responses:
        '200':
          description: The scores that were not rejected are durable.
          content: {application/json: {schema: {$ref: '#/components/schemas/LangfuseScoreReceipt'}}}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

  /api/public/ingestion:
    parameters: *access
    post:
      operationId: ingestLangfuseScores
      summary: Record scores from older Langfuse SDKs
      description: Only events of the type `score-create` are stored. Traces come by OTLP.
      requestBody:
        required: true
        x-replay-max-bytes: 3145728
        content: {application/json: {schema: {$ref: '#/components/schemas/LangfuseBatch'}}}
      responses:
        '200':
          description: The scores among the successes are durable.
          content: {application/json: {schema: {$ref: '#/components/schemas/LangfuseBatchReceipt'}}}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

components:
  schemas:
    StoredScore: {$ref: '../schemas/questions/common/any.json'}

    AttributeList:
      type: object
      required: [attributes, fields, scores, counted, complete, pending, ignored_parameters]
      properties:
        attributes:
          type: array
          description: The 200 commonest names at most, for the `attribute` filter.
          items: {$ref: '#/components/schemas/AttributeValues'}
        fields:
          type: array
          description: The values of the filters `name`, `model`, `tool`, `user`, `conversation` and `step_name`.
          items: {$ref: '#/components/schemas/AttributeValues'}
        scores:
          type: array
          description: The 200 commonest names at most, for the `score` filter.
          items: {$ref: '#/components/schemas/AttributeValues'}
        counted: {type: integer, minimum: 0, description: The rows that were counted.}
        complete: {type: boolean, description: False when older rows or rarer names were left out.}
        pending: &pending {$ref: 'recordings.yaml#/components/schemas/RecordingsPending'}
        ignored_parameters: &ignored {$ref: 'recordings.yaml#/components/schemas/IgnoredParameters'}
    AttributeValues:
      type: object
      required: [name, count, distinct, values]
      properties:
        name: {type: string}
        count: {type: integer, minimum: 0, description: The sum of the counts of all its values.}
        distinct: {type: integer, minimum: 0, description: 'How many values it has, shown or not.'}
        values: {type: array, description: Commonest first., items: {$ref: '#/components/schemas/ValueCount'}}
    ValueCount:
      type: object
      required: [value, count]
      properties:
        value: {type: string}
        count: {type: integer, minimum: 0, description: The rows that have it.}

    Comparison:
      type: object
      required: [by, before, after, cost_change_usd, steps, steps_cut, pending, ignored_parameters]
      properties:
        by: {type: [string, 'null'], description: Null for a comparison at a time.}
        before: {$ref: '#/components/schemas/ComparedSide'}
        after: {$ref: '#/components/schemas/ComparedSide'}
        cost_change_usd: {type: number, description: 'For one run, after less before.'}
        steps:
          type: array
          description: 'The 200 step names at most with the largest share of the change in cost, largest first.'
          items: {$ref: '#/components/schemas/ComparedStep'}
        steps_cut: {type: boolean, description: True when there are more.}
        pending: *pending
        ignored_parameters: *ignored
    ComparedSide:
      type: object
      required: [value, runs, per_run]
      properties:
        value: {type: [string, 'null']}
        runs: {type: integer, minimum: 0}
        per_run: {$ref: '#/components/schemas/RunAverages'}
    RunAverages:
      type: object
      description: Sums divided by all the runs of the side, so the steps' costs add up to the side's.
      required: [calls, tokens_in, tokens_out, cost_usd, duration_ms, failures]
      properties:
        calls: {type: number, description: 'How often the step ran. For a side, its model and tool calls.'}
        tokens_in: {type: number}
        tokens_out: {type: number}
        cost_usd: {type: number, description: Recorded and estimated together.}
        duration_ms: {type: number, description: A step's time includes that of the steps inside it.}
        failures: {type: number, description: 'For a side, the share of its runs that failed.'}
    ComparedStep:
      type: object
      required: [name, kind, before, after, cost_change_usd, share, driver]
      properties:
        name: {type: [string, 'null'], description: Null for the usage that belongs to no step.}
        kind: {type: [string, 'null']}
        before: {$ref: '#/components/schemas/ComparedStepSide'}
        after: {$ref: '#/components/schemas/ComparedStepSide'}
        cost_change_usd: {type: number}
        share:
          type: [number, 'null']
          description: Of the whole change, if there is one. It is negative for a step that went the other way.
        driver:
          type: [string, 'null']
          description: >-
            What changed its cost most: `calls`, `tokens_in` or `tokens_out` of a call, `price` of a token, or that
            the step was `added` or `removed`. Null if its cost is the same.
    ComparedStepSide:
      type: object
      required: [runs, per_run, models]
      properties:
        runs: {type: integer, minimum: 0, description: The runs that have the step.}
        per_run: {$ref: '#/components/schemas/RunAverages'}
        models: {type: array, description: 'Up to 10, costliest first.', items: {type: string}}

    FailureList:
      type: object
      required: [failures, failures_cut, runs, failed, by_day, new_since, pending, ignored_parameters]
      properties:
        failures: {type: array, items: {$ref: '#/components/schemas/FailureGroup'}}
        failures_cut: {type: boolean, description: True when there are more than `limit`.}
        runs: {type: integer, minimum: 0, description: 'The rows that pass the filters, failed or not.'}
        failed: {type: integer, minimum: 0}
        by_day: {type: array, description: All those rows by day., items: {$ref: '#/components/schemas/DayCount'}}
        new_since: {type: [string, 'null'], format: date-time, description: Null if there are no rows.}
        pending: *pending
        ignored_parameters: *ignored
    FailureGroup:
      type: object
      required: [id, title, step, error_type, count, first_seen, last_seen, by_day, by_release, trend, is_new, example]
      properties:
        id: {type: string, description: 'The same on every node, and after a reindex.'}
        title: {type: string}
        step: {type: [string, 'null']}
        error_type: {type: [string, 'null']}
        count: {type: integer, minimum: 1}
        first_seen: {type: string, format: date-time, description: The start of its first run that passes the filters.}
        last_seen: {type: string, format: date-time}
        by_day:
          type: array
          description: The days on which it occurred, oldest first.
          items: {$ref: '#/components/schemas/DayCount'}
        by_release:
          type: array
          description: The 20 releases at most in which it occurred most.
          items: {$ref: '#/components/schemas/ReleaseCount'}
        trend:
          type: string
          description: >-
            `rising` or `falling` if its count in the later half of the runs is further from that in the earlier
            half than chance explains, and else `steady`.
        is_new: {type: boolean, description: 'True if runs came before `new_since`, and none of them had it.'}
        example: {$ref: 'recordings.yaml#/components/schemas/RecordingRow', description: Its latest run.}
    DayCount:
      type: object
      required: [day, count]
      properties:
        day: {type: string, format: date}
        count: {type: integer, minimum: 0}
    ReleaseCount:
      type: object
      required: [release, count, runs]
      properties:
        release: {type: [string, 'null']}
        count: {type: integer, minimum: 0}
        runs: {type: integer, minimum: 0, description: All the rows of that release that pass the filters.}

    FoundStepPage:
      type: object
      required: [steps, next_cursor, pending, ignored_parameters]
      properties:
        steps: {type: array, items: {$ref: '#/components/schemas/FoundStep'}}
        next_cursor: {type: [string, 'null']}
        pending: *pending
        ignored_parameters: *ignored
    FoundStep:
      type: object
      description: Tokens and costs are the step's own. Null stands for what was not recorded.
      required:
        [recording, index, sequence, kind, name, status, started_at, duration_ms, model, tokens_in, tokens_out,
         cost_usd, estimated_cost_usd, error]
      properties:
        recording: {$ref: 'recordings.yaml#/components/schemas/RecordingRow'}
        index: {type: integer, minimum: 0, description: As the recording's own list of steps numbers it.}
        sequence: {type: integer, minimum: 1, description: The event that began it.}
        kind: {type: string}
        name: {type: string, description: Its first 200 characters.}
        status: {type: string}
        started_at: {type: string, format: date-time}
        duration_ms: {type: [integer, 'null']}
        model: {type: [string, 'null']}
        tokens_in: {type: [integer, 'null']}
        tokens_out: {type: [integer, 'null']}
        cost_usd: {type: [number, 'null']}
        estimated_cost_usd: {type: [number, 'null']}
        error: {type: [string, 'null'], description: Its first 200 characters.}

    ConversationPage:
      type: object
      required: [conversations, next_cursor, pending, ignored_parameters]
      properties:
        conversations: {type: array, items: {$ref: '#/components/schemas/ConversationSummary'}}
        next_cursor: {type: [string, 'null']}
        pending: *pending
        ignored_parameters: *ignored
    ConversationSummary:
      type: object
      required: [id, started_at, total, first, latest]
      properties:
        id: {type: [string, 'null'], description: Null for a run that is in no conversation.}
        started_at: {type: string, format: date-time, description: The start of its first turn.}
        total:
          $ref: 'recordings.yaml#/components/schemas/RecordingSums'
          description: Of all its turns, whether they pass the filters or not.
        first: {$ref: 'recordings.yaml#/components/schemas/RecordingRow', description: Its first turn.}
        latest:
          $ref: 'recordings.yaml#/components/schemas/RecordingRow'
          description: Its latest turn that passes the filters.
    ConversationTurns:
      type: object
      required: [id, started_at, total, turns, next_cursor, pending, ignored_parameters]
      properties:
        id: {type: string}
        started_at: {type: string, format: date-time, description: The start of its first turn.}
        total:
          $ref: 'recordings.yaml#/components/schemas/RecordingSums'
          description: Of all its turns, whether they pass the filters or not.
        turns: {type: array, items: {$ref: '#/components/schemas/ConversationTurn'}}
        next_cursor: {type: [string, 'null']}
        pending: *pending
        ignored_parameters: *ignored
    ConversationTurn:
      type: object
      required: [question, answer, recording]
      properties:
        question: {type: [string, 'null'], description: 'Past 20,000 characters it ends in `…`.'}
        answer: {type: [string, 'null'], description: Cut likewise.}
        recording: {$ref: 'recordings.yaml#/components/schemas/RecordingRow'}

    NewScore:
      type: object
      description: It needs a `value` or a `label`.
      required: [name]
      additionalProperties: false
      properties:
        name: {type: string, description: '1 to 100 characters, with no =', pattern: '^[^=]{1,100}$'}
        value: {type: number}
        label: {type: string, minLength: 1, maxLength: 200}
        comment: {type: string, maxLength: 4000}
        step: {type: integer, minimum: 0, description: The `index` of the step that it is about.}
        run: {type: string, description: The run of a thread that it is about. A `step` implies its own.}
    ScoreList:
      type: object
      required: [scores, ignored_parameters]
      properties:
        scores: {type: array, items: {$ref: '../schemas/questions/common/parts.json#/$defs/Score'}}
        ignored_parameters: *ignored

    LangfuseScore:
      type: object
      properties:
        id: {type: [string, 'null']}
        traceId: {type: [string, 'null']}
        observationId: {type: [string, 'null'], description: The span that it is about.}
        name: {type: [string, 'null']}
        value: {description: 'A number, or a text, which becomes the label.'}
        comment: {type: [string, 'null']}
    LangfuseScoreReceipt:
      type: object
      description: It has `id` for a single score, `message` if all of a list were stored, and else the counts.
      properties:
        id: {type: string}
        message: {type: string}
        accepted: {type: integer}
        rejected: {type: integer}
        errors: {type: array, items: {$ref: '#/components/schemas/LangfuseOutcome'}}
    LangfuseBatch:
      type: object
      required: [batch]
      properties:
        batch: {type: array, maxItems: 2000, items: {$ref: '#/components/schemas/LangfuseEvent'}}
    LangfuseEvent:
      type: object
      required: [id, type, body]
      properties:
        id: {type: string}
        type: {type: string}
        body: {$ref: '#/components/schemas/LangfuseScore'}
    LangfuseBatchReceipt:
      type: object
      required: [successes, errors]
      properties:
        successes: {type: array, items: {$ref: '#/components/schemas/LangfuseOutcome'}}
        errors: {type: array, items: {$ref: '#/components/schemas/LangfuseOutcome'}}
    LangfuseOutcome:
      type: object
      required: [id, status]
      properties:
        id: {type: string}
        status: {type: integer}
        message: {type: string}
