openapi: 3.1.0
info:
  title: Viewing
  version: 1.0.0
  description: What a page needs beside the steps, so that it can show a recording without knowing its API.
x-replay-extension: true
paths:
  /api/v1/recordings/{api}/{id}/events:
    parameters:
      - {name: api, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/ApiName'}}
      - &id {name: id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/TextId'}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: listEventSummaries
      summary: List a recording's events by type, time and a few words
      parameters:
        - {name: type, in: query, description: Only the events of this type., schema: {type: string}}
        - name: count_types
          in: query
          description: True adds `types`. Like `type`, it reads the whole recording once.
          schema: {type: boolean, default: false}
        - {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
        - {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 200}}
      responses:
        '200':
          description: A page of summaries, in the order of their sequences.
          content: {application/json: {schema: {$ref: '#/components/schemas/EventSummaryPage'}}}

  /api/v1/recordings/{api}/{id}/draft:
    parameters:
      - {name: api, in: path, required: true, schema: {type: string, x-replay-enum: sources}}
      - *id
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: getCallDraft
      summary: Get what a model or a tool call held at one event
      description: It reads only the events from `first` to `last`, and 10,000 or 8 MB of them at most.
      parameters:
        - name: first
          in: query
          description: The event that began the call, which is its step's `sequence`.
          schema: {type: integer, minimum: 1, default: 1}
        - name: last
          in: query
          description: The last event to read. By default it is the latest.
          schema: {type: integer, minimum: 1}
      responses:
        '200':
          description: The call so far. Both texts are null if no call began at `first`.
          content: {application/json: {schema: {$ref: '#/components/schemas/CallDraft'}}}

  /api/v1/markdown:
    parameters:
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    post:
      operationId: parseMarkdown
      summary: Parse Markdown into trees
      description: >-
        CommonMark with tables and strikethrough. HTML stays text. Nothing is stored, and nothing is fetched.
        The texts of one request may have 100,000 characters together. A text that nests too deeply, or takes
        work or space out of proportion to its length, comes back whole as one `code_block`.
      x-replay-access: {scope: 'conversations:read', role: viewer}
      requestBody:
        required: true
        x-replay-max-bytes: 1310720
        content: {application/json: {schema: {$ref: '#/components/schemas/MarkdownTexts'}}}
      responses:
        '200':
          description: One tree for each text, in order.
          content: {application/json: {schema: {$ref: '#/components/schemas/MarkdownTrees'}}}

components:
  schemas:
    EventSummary:
      type: object
      required: [sequence, type, time, preview]
      properties:
        sequence: {type: integer, minimum: 1}
        type: {type: string, description: In the words of the recording's own API.}
        time: {type: string, format: date-time, description: 'The event''s own time, else that of its recording.'}
        preview: {type: string, description: 'Its delta, message, name or status, on one line. It may be empty.'}
    EventTypeCount:
      type: object
      required: [type, count]
      properties:
        type: {type: string}
        count: {type: integer, minimum: 1}
    EventSummaryPage:
      type: object
      required: [events, total]
      properties:
        events: {type: array, items: {$ref: '#/components/schemas/EventSummary'}}
        total: {type: integer, minimum: 0, description: 'The events that match, on all pages.'}
        types:
          type: array
          description: 'The 200 commonest types of the whole recording at most, commonest first.'
          items: {$ref: '#/components/schemas/EventTypeCount'}
    CallDraft:
      type: object
      required: [arguments, answer]
      properties:
        arguments: {type: [string, 'null'], description: A tool's arguments so far.}
        answer: {type: [string, 'null'], description: What a model has said so far.}
    MarkdownTexts:
      type: object
      required: [texts]
      properties:
        texts: {type: array, maxItems: 100, items: {type: string, maxLength: 100000}}
    MarkdownTrees:
      type: object
      required: [trees]
      properties:
        trees:
          type: array
          items: {$ref: '#/components/schemas/MarkdownTree'}
    MarkdownTree:
      type: object
      required: [tokens]
      properties:
        tokens:
          type: array
          description: In reading order. A token is inside the nearest one before it that has a lower `depth`.
          items: {$ref: '#/components/schemas/MarkdownToken'}
    MarkdownToken:
      type: object
      required: [type, depth]
      properties:
        type:
          type: string
          description: >-
            One of text, paragraph, heading, blockquote, bullet_list, ordered_list, list_item, table, thead,
            tbody, tr, th, td, strong, em, s, link, image, code_inline, code_block, break and hr.
        depth: {type: integer, minimum: 0}
        text: {type: string, description: 'Of text or code, or the description of an image.'}
        url: {type: string, description: 'Of a link or an image, as it was written. Check it before you use it.'}
        level: {type: integer, description: Of a heading.}
        start: {type: integer, description: The first number of an ordered list.}
        language: {type: string, description: Of a code block.}
        align: {type: string, description: 'Of a cell: left, center or right.'}
