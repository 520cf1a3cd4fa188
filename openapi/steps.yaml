openapi: 3.1.0
info:
  title: Steps
  version: 1.0.0
  description: Any recording as one tree of steps, whichever API recorded it, and what differs between two.
paths:
  /api/v1/recordings/{api}/{id}/steps:
    parameters: &recording
      - &api {name: api, in: path, required: true, schema: {type: string, x-replay-enum: sources}}
      - &id {name: id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/TextId'}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: listRecordingSteps
      summary: List a recording's steps
      description: >-
        While a recording grows, a step may change, and so may its index. Past 32 MiB, the further steps of a
        page have only `cut` as their content; ask for each of those by its index.
      x-replay-extension: true
      parameters:
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 10000, default: 200}}
        - name: order
          in: query
          description: '`tree` puts the steps inside a step right after it. `start` is the order of `index`.'
          schema: {type: string, enum: [tree, start], default: tree}
        - name: content
          in: query
          description: False leaves out each step's `content`, which makes a step a few hundred bytes.
          schema: {type: boolean, default: true}
        - &run {name: run, in: query, description: Only this run of a thread., schema: {type: string}}
        - name: q
          in: query
          description: Only the steps that hold this text, in any letter case.
          schema: {type: string, maxLength: 1000}
        - name: at_step
          in: query
          description: Give the page that holds the step with this index, whatever `offset` says.
          schema: {type: integer, minimum: 0}
        - name: at_sequence
          in: query
          description: Give the page that holds the step which this event belongs to, and name it in `selected`.
          schema: {type: integer, minimum: 1}
        - name: until
          in: query
          description: >-
            The recording as it was after at most this many events. This answers at once, also for a
            recording that is too large or has not been read yet.
          schema: {type: integer, minimum: 1, maximum: 2000}
      responses:
        '200':
          description: A page of steps.
          content: {application/json: {schema: {$ref: '#/components/schemas/StepPage'}}}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

  /api/v1/recordings/{api}/{id}/steps/{index}:
    parameters:
      - *api
      - *id
      - {name: index, in: path, required: true, schema: {type: integer, minimum: 0}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: getRecordingStep
      summary: Get one step with its content
      x-replay-extension: true
      responses:
        '200':
          description: The step.
          content: {application/json: {schema: {$ref: '#/components/schemas/Step'}}}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

  /api/v1/recordings/{api}/{id}/diff:
    parameters: *recording
    get:
      operationId: diffRecordings
      summary: Compare a recording with another
      description: >-
        The recording in the path is `after`, and the one that it is held against is `before`. Ids, times,
        tokens, costs and the way that text was cut into deltas are no difference.
      x-replay-extension: true
      parameters:
        - name: against
          in: query
          description: The other recording, as `API/ID`. Without it, `against_run` names a run of this one.
          schema: {type: string, pattern: '^[a-z]+/[^\u0000-\u001F\u007F-\u009F\u2028\u2029]{1,200}$'}
        - *run
        - {name: against_run, in: query, description: Only this run of the other., schema: {type: string}}
        - name: ignore
          in: query
          x-replay-extension: true
          description: >-
            Text that may differ, as a regular expression in Python's syntax. Give it once for each pattern.
            A match shows as `…`. Patterns that take over 2 seconds in all to match are refused.
          style: form
          explode: true
          schema: {type: array, maxItems: 20, items: {type: string, maxLength: 500}}
        - name: ignore_volatile
          in: query
          x-replay-extension: true
          description: True takes the times and UUIDs inside texts for no difference.
          schema: {type: boolean}
        - name: changes_only
          in: query
          description: True leaves out the steps that are the same.
          schema: {type: boolean, default: false}
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 10000, default: 1000}}
      responses:
        '200':
          description: The verdict, and a page of the aligned steps.
          content: {application/json: {schema: {$ref: '#/components/schemas/Diff'}}}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

components:
  schemas:
    StepKind:
      type: string
      enum: [step, agent, model, tool, message, approval, error, note]
    StepState:
      type: string
      description: '`waiting` is for a person. `unfinished` had no end when its run ended.'
      enum: [pending, running, waiting, completed, failed, cancelled, unfinished]
    StepPage:
      type: object
      x-replay-extension: true
      required: [sequence, chain_valid, status, started_at, latest_at, cause, selected, total, offset, next_offset, steps]
      properties:
        sequence: {type: integer, description: The last event that the steps are made from.}
        chain_valid: {type: boolean}
        status: {$ref: '#/components/schemas/StepState'}
        started_at: {type: string, format: date-time, description: Where a waterfall of all pages begins.}
        latest_at: {type: string, format: date-time, description: Where it ends.}
        cause:
          type: [integer, 'null']
          description: If the recording or the run failed, the index of the step that most likely made it fail.
        output: {$ref: '#/components/schemas/StepValue', description: 'What it ended with, on the first page only.'}
        error: {type: string, description: 'The error that it ended with, on the first page only.'}
        unpriced_calls:
          type: integer
          minimum: 0
          description: How many calls, on all pages, have neither a recorded cost nor an estimate.
        end_is_inferred:
          type: boolean
          description: True for a trace with no root span, which is taken as over since nothing more came.
        selected:
          type: [integer, 'null']
          description: The index of the step that `at_step` or `at_sequence` found.
        total: {type: integer, minimum: 0, description: 'The steps that match, on all pages.'}
        offset: {type: integer, minimum: 0}
        next_offset: {type: [integer, 'null']}
        steps: {type: array, items: {$ref: '#/components/schemas/Step'}}
    Step:
      type: object
      description: What was not recorded is absent. Tokens and costs are the step's own, without those inside it.
      x-replay-extension: true
      required: [index, parent, depth, has_children, kind, name, status, started_at, sequence]
      properties:
        index: {type: integer, minimum: 0, description: 'Its place by start, in the whole recording.'}
        parent: {type: [integer, 'null'], description: The index of the step that it is directly inside.}
        depth: {type: integer, minimum: 0}
        has_children: {type: boolean}
        kind: {$ref: '#/components/schemas/StepKind'}
        name: {type: string, description: 'Of a message, its role.'}
        status: {$ref: '#/components/schemas/StepState'}
        started_at: {type: string, format: date-time}
        ended_at: {type: string, format: date-time}
        duration_ms: {type: integer, minimum: 0}
        sequence: {type: integer, description: The event that began it.}
        end_sequence: {type: integer, description: The event that ended it.}
        run: {type: string}
        agent: {type: string}
        provider: {type: string}
        model: {type: string}
        tokens_in: {type: integer, minimum: 0}
        tokens_out: {type: integer, minimum: 0}
        cached_tokens: {type: integer, minimum: 0, description: How many of `tokens_in` came from a cache.}
        cache_write_tokens: {type: integer, minimum: 0, description: How many of `tokens_in` were written to one.}
        reasoning_tokens: {type: integer, minimum: 0, description: How many of `tokens_out` the model thought with.}
        first_token_ms: {type: number, minimum: 0, description: From its start to the first piece of its answer.}
        cost_usd: {type: number, minimum: 0}
        estimated_cost_usd: {type: number, minimum: 0, description: For the tokens that have no recorded cost.}
        unpriced_reason: {type: string, description: 'Why a call has neither a cost nor an estimate, as a sentence.'}
        preview: {type: string, description: 'The start of its answer, arguments or text, on one line.'}
        error: {type: string, description: The start of its error. The whole is in `content`.}
        error_type: {type: string, description: 'The class or code of its error, such as `RateLimitError`.'}
        replaced: {type: boolean, description: True when the conversation no longer holds it.}
        inferred:
          type: array
          description: What Replay worked out rather than read. `call` is a call that only its result tells of.
          items: {$ref: 'executions.yaml#/components/schemas/InferredPart'}
        approval: {$ref: '#/components/schemas/StepApproval'}
        content: {$ref: '#/components/schemas/StepContent'}
    StepApproval:
      type: object
      required: [status]
      properties:
        status: {type: string, enum: [requested, granted, denied, expired]}
        decided_by: {type: string}
        reason: {type: string}
    StepContent:
      type: object
      properties:
        system_prompt: {type: string}
        messages:
          type: array
          description: What a model was given, or the one message that the step is.
          items: {$ref: '#/components/schemas/StepMessage'}
        input: {$ref: '#/components/schemas/StepValue', description: "A tool's arguments, or any other input."}
        reasoning: {type: string}
        output: {$ref: '#/components/schemas/StepValue', description: 'An answer so far, a result or a note.'}
        tool_calls:
          type: array
          description: The calls that a model's answer asks for.
          items: {$ref: '#/components/schemas/StepToolCall'}
        finish_reason: {type: string}
        error: {type: string}
        error_code: {type: string}
        traceback: {type: string}
        error_status: {type: integer, description: The HTTP status that a model's provider failed with.}
        refusal: {type: string}
        choices:
          type: array
          description: All of a model's answers, where it gave several. The other fields tell of the first.
          items: {$ref: '#/components/schemas/StepChoice'}
        documents:
          type: array
          description: What a retriever found or a reranker ranked, in its order.
          items: {$ref: '#/components/schemas/StepDocument'}
        parameters: {$ref: '#/components/schemas/StepValue', description: 'An object, with `temperature` and the like.'}
        tools:
          type: array
          description: The tools that a model was offered.
          items: {$ref: '#/components/schemas/StepOfferedTool'}
        output_schema: {$ref: '#/components/schemas/StepValue'}
        response_id: {type: string}
        raw_response: {$ref: '#/components/schemas/StepValue', description: The response as its sender kept it.}
        estimate: {$ref: '#/components/schemas/StepEstimate'}
        details:
          $ref: '#/components/schemas/StepValue'
          description: An object. Of a span, its member `attributes` has all that no other field shows.
        cut:
          type: boolean
          description: True where content is left out to keep the answer within its limit of bytes.
        attachments: {type: array, items: {$ref: '#/components/schemas/StepAttachment'}}
        links: {type: array, description: What an answer cites., items: {$ref: '#/components/schemas/StepLink'}}
    StepChoice:
      type: object
      properties:
        output: {$ref: '#/components/schemas/StepValue'}
        reasoning: {type: string}
        refusal: {type: string}
        tool_calls: {type: array, items: {$ref: '#/components/schemas/StepToolCall'}}
        finish_reason: {type: string}
    StepDocument:
      type: object
      properties:
        id: {type: string}
        text: {type: string}
        score: {type: number}
        metadata: {$ref: '#/components/schemas/StepValue'}
    StepOfferedTool:
      type: object
      required: [name]
      properties:
        name: {type: string}
        description: {type: string}
        parameters: {$ref: '#/components/schemas/StepValue', description: The JSON Schema of its arguments.}
    StepEstimate:
      type: object
      description: The arithmetic of `estimated_cost_usd`, which is the sum of the lines.
      required: [source, lines]
      properties:
        source: {type: string, description: 'Whose prices, such as `list price of openai/gpt-5-mini, service_tier flex`.'}
        lines: {type: array, items: {$ref: '#/components/schemas/StepEstimateLine'}}
    StepEstimateLine:
      type: object
      description: '`count` times `price_usd`, divided by `per`, is `usd`.'
      required: [what, count, price_usd, per, usd]
      properties:
        what: {type: string, description: 'Such as `input tokens`, `cache read tokens` or `web searches`.'}
        count: {type: integer, minimum: 0}
        price_usd: {type: number, minimum: 0}
        per: {type: integer, minimum: 1}
        usd: {type: number, minimum: 0}
    StepAttachment:
      type: object
      description: A file. The storage API finds it by `object_id`, and the threads API by `bucket` and `path`.
      required: [name]
      properties:
        name: {type: string}
        object_id: {type: string}
        bucket: {type: string}
        path: {type: string}
    StepLink:
      type: object
      required: [title]
      properties:
        title: {type: string}
        url: {type: string, description: 'As recorded, so of any scheme.'}
    StepValue:
      type: object
      description: JSON comes as its text, so that no parser rounds its integers.
      required: [format, text]
      properties:
        format:
          type: string
          description: The text of an `image` is its URL as recorded, which is a `data:` URL if it is inline.
          enum: [text, json, image]
        text: {type: string}
    StepMessage:
      type: object
      required: [role, parts]
      properties:
        role: {type: string}
        parts: {type: array, items: {$ref: '#/components/schemas/StepValue'}}
        tool_calls: {type: array, items: {$ref: '#/components/schemas/StepToolCall'}}
        tool_call_id: {type: string, description: The call that a tool's message answers.}
    StepToolCall:
      type: object
      required: [name]
      properties:
        id: {type: string}
        name: {type: string}
        arguments: {$ref: '#/components/schemas/StepValue', description: 'As the model wrote them, where that was recorded.'}

    Diff:
      type: object
      x-replay-extension: true
      required: [same, before, after, change, outcome, counts, first_divergence, total, offset, next_offset, steps]
      properties:
        same: {type: boolean, description: True when the steps and the outcome are the same.}
        before: {$ref: '#/components/schemas/DiffSide'}
        after: {$ref: '#/components/schemas/DiffSide'}
        change: {$ref: '#/components/schemas/DiffChange'}
        outcome:
          type: array
          description: How the status, the error and the output of the whole differ.
          items: {$ref: '#/components/schemas/FieldDiff'}
        counts: {$ref: '#/components/schemas/DiffCounts'}
        first_divergence:
          description: >-
            The first aligned step that is not the same, whichever page it is on. A step that only ended
            differently gives way to what differs inside it.
          anyOf: [{$ref: '#/components/schemas/AlignedStep'}, {type: 'null'}]
        total: {type: integer, minimum: 0}
        offset: {type: integer, minimum: 0}
        next_offset: {type: [integer, 'null']}
        steps: {type: array, items: {$ref: '#/components/schemas/AlignedStep'}}
    DiffSide:
      type: object
      required: [api, id, name, status, started_at, steps, tokens]
      properties:
        api: {type: string}
        id: {type: string}
        run: {type: string}
        name: {type: string}
        status: {$ref: '#/components/schemas/StepState'}
        started_at: {type: string, format: date-time}
        duration_ms: {type: integer, minimum: 0}
        steps: {type: integer, minimum: 0}
        tokens: {type: integer, minimum: 0}
        cost_usd: {type: number, minimum: 0}
        estimated_cost_usd: {type: number, minimum: 0}
        unpriced_calls: {type: integer, minimum: 0}
    DiffChange:
      type: object
      description: '`after` less `before`. A time or a cost is absent unless both have one.'
      required: [tokens]
      properties:
        duration_ms: {type: integer}
        tokens: {type: integer}
        cost_usd: {type: number, description: Of recorded and estimated costs together.}
        cost_is_estimated: {type: boolean}
    DiffCounts:
      type: object
      required: [same, changed, added, removed]
      properties:
        same: {type: integer, minimum: 0}
        changed: {type: integer, minimum: 0}
        added: {type: integer, minimum: 0}
        removed: {type: integer, minimum: 0}
    AlignedStep:
      type: object
      description: Its steps have no `content`.
      required: [position, change, before, after, fields]
      properties:
        position: {type: integer, minimum: 0, description: 'Its place among all aligned steps, the same ones too.'}
        change: {type: string, enum: [same, changed, added, removed]}
        before: {anyOf: [{$ref: '#/components/schemas/Step'}, {type: 'null'}]}
        after: {anyOf: [{$ref: '#/components/schemas/Step'}, {type: 'null'}]}
        fields: {type: array, items: {$ref: '#/components/schemas/FieldDiff'}}
    FieldDiff:
      type: object
      description: It has `words` where the field is text, and `values` where it is JSON on both sides.
      required: [field]
      properties:
        field:
          type: string
          description: >-
            One of status, parent, agent, model, approval, system_prompt, messages, question, input, reasoning,
            output, tool_calls, attachments, error_code, error, policies, refusal, choices, documents, parameters,
            tools and output_schema.
        cut: {type: boolean, description: True where differences are left out to keep the answer within its limit of bytes.}
        words: {type: array, items: {$ref: '#/components/schemas/WordDiff'}}
        values: {type: array, items: {$ref: '#/components/schemas/ValueDiff'}}
    WordDiff:
      type: object
      description: The pieces but the added ones spell the text before, and those but the removed ones the text after.
      required: [change, text]
      properties:
        change: {type: string, enum: [same, added, removed]}
        text: {type: string}
    ValueDiff:
      type: object
      required: [path, change]
      properties:
        path: {type: string, description: 'A JSON Pointer into `after`, or for what was removed into `before`.'}
        change: {type: string, enum: [changed, added, removed]}
        before: {type: string, description: As JSON text.}
        after: {type: string, description: As JSON text.}
        words:
          type: array
          description: Where both values are strings.
          items: {$ref: '#/components/schemas/WordDiff'}
