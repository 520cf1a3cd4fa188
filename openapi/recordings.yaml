openapi: 3.1.0
info:
  title: Recordings
  version: 1.0.0
  description: One list of the recordings of every API, with their totals and a search of their text.
x-replay-extension: true
paths:
  /api/v1/recordings:
    parameters: &access
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: listRecordings
      summary: List and search recordings
      description: Each run of a thread is a row of its own. A row must pass every filter that is given.
      parameters:
        - $ref: '#/components/parameters/RecordingWords'
        - $ref: '#/components/parameters/RecordingApis'
        - $ref: '#/components/parameters/RecordingStatuses'
        - $ref: '#/components/parameters/RecordingsFrom'
        - $ref: '#/components/parameters/RecordingsUntil'
        - $ref: '#/components/parameters/RecordingName'
        - $ref: '#/components/parameters/RecordingModel'
        - $ref: '#/components/parameters/RecordingTool'
        - $ref: '#/components/parameters/RecordingConversation'
        - $ref: '#/components/parameters/RecordingUser'
        - $ref: '#/components/parameters/RecordingUnit'
        - $ref: '#/components/parameters/RecordingAttributes'
        - $ref: '#/components/parameters/RecordingScores'
        - $ref: '#/components/parameters/RecordingFailure'
        - name: sort
          in: query
          description: >-
            `time` is the start, and `cost` the recorded and the estimated cost together. An unknown cost or
            duration counts as less than 0.
          schema: {type: string, enum: [time, cost, duration], default: time}
        - {name: order, in: query, schema: {type: string, enum: [desc, asc], default: desc}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 50}}
        - $ref: 'common.yaml#/components/parameters/Cursor'
      responses:
        '200':
          description: A page of the rows that the caller may see.
          content: {application/json: {schema: {$ref: '#/components/schemas/RecordingPage'}}}
        '501': {$ref: '#/components/responses/NoIndex'}

  /api/v1/recordings/stats:
    parameters: *access
    get:
      operationId: getRecordingStats
      summary: Count runs, failures, tokens and cost
      description: >-
        Adds up the rows that the list gives for the same filters. Those are whole runs, so with the `model`
        filter each sum also has `of_model`, for what that model itself used.
      parameters:
        - $ref: '#/components/parameters/RecordingWords'
        - $ref: '#/components/parameters/RecordingApis'
        - $ref: '#/components/parameters/RecordingStatuses'
        - $ref: '#/components/parameters/RecordingsFrom'
        - $ref: '#/components/parameters/RecordingsUntil'
        - $ref: '#/components/parameters/RecordingName'
        - $ref: '#/components/parameters/RecordingModel'
        - $ref: '#/components/parameters/RecordingTool'
        - $ref: '#/components/parameters/RecordingConversation'
        - $ref: '#/components/parameters/RecordingUser'
        - $ref: '#/components/parameters/RecordingUnit'
        - $ref: '#/components/parameters/RecordingAttributes'
        - $ref: '#/components/parameters/RecordingScores'
        - $ref: '#/components/parameters/RecordingFailure'
        - $ref: '#/components/parameters/CountedZone'
        - name: group_by
          in: query
          description: >-
            Adds `groups`. It is an attribute's name, or `name`, `model`, `user` or `status`. For an attribute
            that has one of those four names, write `attribute.` before it.
          x-replay-extension: true
          schema: {type: string, maxLength: 300}
        - name: interval
          in: query
          description: Adds `series`, with a bucket for each day or hour in which something started.
          x-replay-extension: true
          schema: {type: string, enum: [day, hour]}
      responses:
        '200':
          description: The sums, in all, by day and by model.
          content: {application/json: {schema: {$ref: '#/components/schemas/RecordingStats'}}}
        '501': {$ref: '#/components/responses/NoIndex'}

  /api/v1/recordings/{api}/{id}:
    parameters:
      - {name: api, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/Source'}}
      - {name: id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/TextId'}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: getRecording
      summary: Get one recording's totals, its runs, and the last good run of its name
      parameters:
        - name: run
          in: query
          description: Describe this run of a thread instead of the whole thread.
          schema: {type: string}
      responses:
        '200':
          description: The recording.
          content: {application/json: {schema: {$ref: '#/components/schemas/RecordingDetail'}}}
        '501': {$ref: '#/components/responses/NoIndex'}

components:
  parameters:
    RecordingWords:
      name: q
      in: query
      description: >-
        Words that must all occur, in any letter case. `refund*` is a prefix and `"card declined"` a phrase.
        Nothing else has a meaning, and no text is refused. The first 300 characters count.
      schema: {type: string}
    RecordingApis:
      name: api
      in: query
      description: Any of these APIs.
      style: form
      explode: false
      schema: {type: array, items: {$ref: 'common.yaml#/components/schemas/Source'}}
    RecordingStatuses:
      name: status
      in: query
      description: Any of these statuses.
      style: form
      explode: false
      schema:
        type: array
        items: {type: string, enum: [pending, running, waiting, paused, completed, failed, cancelled]}
    RecordingsFrom:
      name: start_time
      in: query
      description: Only what started at or after this.
      schema: {type: string, format: date-time}
    RecordingsUntil:
      name: end_time
      in: query
      description: Only what started at or before this.
      schema: {type: string, format: date-time}
    RecordingName: {name: name, in: query, description: The exact name., schema: {type: string}}
    RecordingModel: {name: model, in: query, description: A model that was used., schema: {type: string}}
    RecordingTool: {name: tool, in: query, description: A tool that was called., schema: {type: string}}
    RecordingConversation: {name: conversation, in: query, description: A conversation's id., schema: {type: string}}
    RecordingUser: {name: user, in: query, description: A user's id., schema: {type: string}}
    RecordingUnit:
      name: unit
      in: query
      description: With `recording`, a thread is one row that adds up its runs.
      schema: {type: string, enum: [run, recording], default: run}
    RecordingAttributes:
      name: attribute
      in: query
      description: >-
        `NAME=VALUE`, split at the first `=`. Repeat it for more: different names must all hold, and one name
        given twice means either value.
      x-replay-extension: true
      style: form
      explode: true
      schema: {type: array, maxItems: 32, items: {type: string}}
    RecordingScores:
      name: score
      in: query
      description: >-
        `NAME=LABEL`, `NAME=NUMBER`, or `NAME` for any score of that name. Only current scores count. It repeats
        as `attribute` does.
      x-replay-extension: true
      style: form
      explode: true
      schema: {type: array, maxItems: 32, items: {type: string}}
    RecordingFailure:
      name: failure
      in: query
      description: The `id` of a failure.
      x-replay-extension: true
      schema: {type: string}
    CountedZone:
      name: time_zone
      in: query
      description: The IANA name of the zone whose days are counted, such as `Europe/Oslo`.
      schema: {type: string, maxLength: 64, default: UTC}

  responses:
    NoIndex:
      description: The ledger's backend cannot keep an index.
      content: {application/problem+json: {schema: {$ref: 'common.yaml#/components/schemas/Problem'}}}

  schemas:
    RecordingRow:
      type: object
      description: A recording, or one run of a thread. Null stands for what was not recorded.
      required:
        [api, id, run, name, status, started_at, ended_at, duration_ms, first_sequence, tokens_in, tokens_out,
         tokens, cost_usd, estimated_cost_usd, models, tools, conversation, user, error]
      properties:
        api: {type: string, description: 'Such as `threads`. Later releases add APIs.'}
        id: {type: string}
        run: {type: [string, 'null'], description: 'The run''s id, or null for a whole recording.'}
        run_number: {type: integer, minimum: 1, description: 'For a run, its place in the thread.'}
        run_count: {type: integer, minimum: 1, description: 'For a whole thread, how many runs it has.'}
        name: {type: string}
        status:
          type: string
          description: One of the values of the `status` filter. Later releases may add some.
        started_at: {type: string, format: date-time}
        ended_at: {type: [string, 'null'], format: date-time}
        duration_ms: {type: [integer, 'null'], description: 'For a whole thread, the sum of its runs.'}
        first_sequence: {type: integer, minimum: 1, description: The event that it starts with.}
        tokens_in: {type: [integer, 'null']}
        tokens_out: {type: [integer, 'null']}
        tokens: {type: integer}
        cost_usd: {type: [number, 'null'], description: The costs that were recorded.}
        estimated_cost_usd:
          type: [number, 'null']
          description: From the tokens of calls that have no recorded cost. The whole cost is the sum of the two.
        models: {type: array, items: {type: string}}
        tools: {type: array, items: {type: string}}
        conversation: {type: [string, 'null'], description: A thread has none. It is a conversation under its own `id`.}
        user: {type: [string, 'null']}
        error:
          description: The first error. A run that recovered from it is `completed` all the same.
          anyOf: [{$ref: '#/components/schemas/RecordingError'}, {type: 'null'}]
        hit: {$ref: '#/components/schemas/RecordingHit'}
        incomplete: {type: string, description: Why the totals and the search leave out some of its events.}
        question: {type: [string, 'null'], description: 'What it was asked. Past 200 characters it ends in `…`.'}
        answer: {type: [string, 'null'], description: 'What it answered, cut likewise.'}
        attributes: {$ref: '#/components/schemas/RecordingAttributeMap'}
        attributes_cut:
          type: boolean
          description: >-
            True when a limit left out or shortened an attribute. A row keeps 64 values, with names of 100
            characters and values of 200.
        costliest_model: {type: [string, 'null'], description: 'With no prices, the one with the most tokens.'}
        unpriced_calls: {type: integer, minimum: 0, description: 'Model calls with tokens, and no cost or price.'}
        failure:
          description: For a run that failed, the failure that it counts toward.
          anyOf: [{$ref: '#/components/schemas/RecordingFailureCause'}, {type: 'null'}]
        scores:
          type: array
          description: Its 20 latest current scores, oldest first, with the first 200 characters of each comment.
          items: {$ref: '../schemas/questions/common/parts.json#/$defs/Score'}
        end_inferred: {type: boolean, description: True when no end was recorded and its events have stopped.}
    RecordingAttributeMap:
      type: object
      description: Its short facts by name. `tag` is always a list, and so is any other name with several values.
      additionalProperties:
        anyOf: [{type: string}, {type: array, items: {type: string}}]
    RecordingFailureCause:
      type: object
      required: [id, title, step, error_type, message, step_index]
      properties:
        id: {type: string}
        title: {type: string, description: 'The type and the message, without numbers, ids and quoted values.'}
        step: {type: [string, 'null'], description: The name of the step that caused it.}
        error_type: {type: [string, 'null']}
        message: {type: string, description: "The start of this run's own message."}
        step_index: {type: [integer, 'null'], description: That step's `index` in the recording.}
    IgnoredParameters:
      type: array
      description: The first 20 query parameters that the route does not know. They had no effect.
      items: {type: string}
    RecordingError:
      type: object
      required: [message, sequence]
      properties:
        message: {type: string, description: 'Its first 4,000 characters.'}
        sequence: {type: integer, minimum: 1}
    RecordingHit:
      type: object
      description: Where the words of `q` occur. An error is preferred, and then the earliest text.
      required: [sequence, kind, snippet, parts]
      properties:
        sequence: {type: integer, minimum: 1, description: The event to open.}
        kind: {type: string, description: 'Such as `name`, `message`, `arguments`, `result`, `error` or `note`.'}
        snippet: {type: string, description: 'Plain text, with no markup.'}
        parts:
          type: array
          description: The snippet again, cut where a match starts or ends.
          items: {$ref: '#/components/schemas/SnippetPart'}
    SnippetPart:
      type: object
      required: [text, match]
      properties:
        text: {type: string}
        match: {type: boolean}
    RecordingsPending:
      type: integer
      minimum: 0
      description: How many of the caller's recordings have events that are not indexed yet, counted up to 1,000.
    RecordingPage:
      type: object
      required: [recordings, next_cursor, pending]
      properties:
        recordings: {type: array, items: {$ref: '#/components/schemas/RecordingRow'}}
        next_cursor: {type: [string, 'null']}
        pending: {$ref: '#/components/schemas/RecordingsPending'}
        ignored_parameters: {$ref: '#/components/schemas/IgnoredParameters'}
    RecordingDetail:
      allOf:
        - $ref: '#/components/schemas/RecordingRow'
      type: object
      required: [runs, last_good, up_to_date]
      properties:
        runs:
          type: array
          description: All the runs of a thread, oldest first. Empty for other APIs.
          items: {$ref: '#/components/schemas/RecordingRow'}
        last_good:
          description: >-
            A completed run of the same API and name that started before this one, or for a whole thread before
            its last run. It is the latest with the same question, else with the same tools, else the latest.
          anyOf: [{$ref: '#/components/schemas/RecordingRow'}, {type: 'null'}]
        last_good_shares:
          type: [string, 'null']
          description: What `last_good` was chosen for, which is `question`, `tools` or `name`.
        up_to_date: {type: boolean, description: False while the latest events are not indexed.}
        ignored_parameters: {$ref: '#/components/schemas/IgnoredParameters'}
    RecordingSums:
      type: object
      required: [count, failures, tokens_in, tokens_out, tokens, cost_usd, estimated_cost_usd]
      properties:
        count: {type: integer, minimum: 0, description: Rows of the list.}
        failures: {type: integer, minimum: 0, description: Those with the status `failed`.}
        tokens_in: {type: integer, minimum: 0}
        tokens_out: {type: integer, minimum: 0}
        tokens: {type: integer, minimum: 0}
        cost_usd: {type: number, minimum: 0}
        estimated_cost_usd: {type: number, minimum: 0, description: For the calls that have no recorded cost.}
        unpriced_calls: {type: integer, minimum: 0, description: Model calls that neither cost includes.}
        duration_p50_ms:
          type: [integer, 'null']
          description: The shortest duration that half of the rows do not exceed. Rows with none are left out.
        duration_p95_ms: {type: [integer, 'null']}
        of_model: {$ref: '#/components/schemas/RecordingModelShare'}
    RecordingModelShare:
      type: object
      description: With the `model` filter, what that model itself used in these rows.
      required: [calls, tokens_in, tokens_out, tokens, cost_usd, estimated_cost_usd]
      properties:
        calls: {type: integer, minimum: 0}
        tokens_in: {type: integer, minimum: 0}
        tokens_out: {type: integer, minimum: 0}
        tokens: {type: integer, minimum: 0}
        cost_usd: {type: number, minimum: 0}
        estimated_cost_usd: {type: number, minimum: 0}
    RecordingGroup:
      description: >-
        The rows that have one value. A row with several, as of `tag`, counts in each. By `model`, the tokens and
        cost are that model's own.
      allOf:
        - $ref: '#/components/schemas/RecordingSums'
      type: object
      required: [value]
      properties:
        value: {type: [string, 'null'], description: Null for the rows that have none.}
    RecordingBucket:
      allOf:
        - $ref: '#/components/schemas/RecordingSums'
      type: object
      required: [start]
      properties:
        start: {type: string, format: date-time, description: When its day or hour begins in `time_zone`.}
        groups:
          type: array
          description: With `group_by`, those of the first 10 groups that have rows here.
          items: {$ref: '#/components/schemas/RecordingGroup'}
    RecordingDay:
      allOf:
        - $ref: '#/components/schemas/RecordingSums'
      type: object
      required: [day]
      properties:
        day: {type: string, format: date}
    RecordingModelSums:
      description: The rows that used a model, with the tokens and cost of that model alone.
      allOf:
        - $ref: '#/components/schemas/RecordingSums'
      type: object
      required: [model, calls]
      properties:
        model: {type: [string, 'null'], description: Null for usage that names no model.}
        calls: {type: integer, minimum: 0}
    RecordingStats:
      type: object
      required: [total, by_day, by_model, pending]
      properties:
        total: {$ref: '#/components/schemas/RecordingSums'}
        by_day:
          type: array
          description: The days on which something started, oldest first.
          items: {$ref: '#/components/schemas/RecordingDay'}
        by_model:
          type: array
          description: 'The 1,000 costliest models at most, costliest first.'
          items: {$ref: '#/components/schemas/RecordingModelSums'}
        groups:
          type: array
          description: 'With `group_by`, the 1,000 costliest groups at most. Of equal cost, the larger comes first.'
          items: {$ref: '#/components/schemas/RecordingGroup'}
        groups_cut: {type: boolean, description: True when there are more groups.}
        series:
          type: array
          description: 'With `interval`, the latest 2,000 buckets at most, oldest first.'
          items: {$ref: '#/components/schemas/RecordingBucket'}
        pending: {$ref: '#/components/schemas/RecordingsPending'}
        ignored_parameters: {$ref: '#/components/schemas/IgnoredParameters'}
