openapi: 3.1.0
info:
  title: OpenTelemetry traces
  version: 1.0.0
  description: >-
    OTLP over HTTP, as OpenTelemetry's exporters send it. Each trace is one stream, whose id is the trace id
    in lower-case hex. Read it as an execution or a session with `source=traces`.
x-replay-extension: true
x-replay-streams: [traces]
x-replay-on-request: true
paths:
  /v1/traces:
    parameters: &access
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    post: &spans
      operationId: exportTraces
      summary: Record spans
      description: >-
        The body may be compressed with gzip or zstd. A span that is stored already is not stored again. A bad
        span is counted in `partialSuccess`, and the others are stored. A span that is too large is stored with a
        marker in place of its largest values, and `partialSuccess` warns of that.
      x-replay-error: &error {$ref: '#/components/responses/OtlpError'}
      requestBody:
        x-replay-raw: true
        x-replay-max-bytes: REPLAY_MAX_OTLP_BYTES
        content:
          application/json: {schema: {$ref: '#/components/schemas/OtlpTracesRequest'}}
          application/x-protobuf: &protobuf {}
      responses:
        '200':
          description: Every span that was not rejected is durable. The answer has the request's media type.
          content:
            application/json: {schema: {$ref: '#/components/schemas/OtlpTracesResponse'}}
            application/x-protobuf: *protobuf

  /api/public/otel/v1/traces:
    parameters: *access
    post:
      <<: *spans
      operationId: exportLangfuseTraces
      summary: Record spans from the Langfuse SDK
      description: The same as `/v1/traces`. The SDK sends its secret key as the password of Basic.

  /v1/logs:
    parameters: *access
    post: &logs
      operationId: exportLogs
      summary: Record log records with their traces
      description: A record that names no trace is counted in `partialSuccess`.
      x-replay-error: *error
      requestBody:
        x-replay-raw: true
        x-replay-max-bytes: REPLAY_MAX_OTLP_BYTES
        content:
          application/json: {schema: {$ref: '#/components/schemas/OtlpLogsRequest'}}
          application/x-protobuf: *protobuf
      responses:
        '200':
          description: Every record that was not rejected is durable.
          content:
            application/json: {schema: {$ref: '#/components/schemas/OtlpLogsResponse'}}
            application/x-protobuf: *protobuf

  /v1/metrics:
    parameters: *access
    post: &metrics
      operationId: exportMetrics
      summary: Accept metrics, and drop them
      description: An exporter that has one base address sends its metrics here, and logs every refusal.
      x-replay-error: *error
      requestBody:
        x-replay-raw: true
        x-replay-max-bytes: REPLAY_MAX_OTLP_BYTES
        content:
          application/json: {schema: {description: It is not looked at.}}
          application/x-protobuf: *protobuf
      responses:
        '200':
          description: Nothing is stored.
          content:
            application/json: {schema: {type: object}}
            application/x-protobuf: *protobuf

  /api/public/otel/v1/logs:
    parameters: *access
    post:
      <<: *logs
      operationId: exportLangfuseLogs
      x-replay-same-as: exportLogs
      summary: Record log records from an exporter whose base address is Langfuse's
      description: The same as `/v1/logs`.

  /api/public/otel/v1/metrics:
    parameters: *access
    post:
      <<: *metrics
      operationId: exportLangfuseMetrics
      x-replay-same-as: exportMetrics
      summary: Accept and drop the metrics of an exporter whose base address is Langfuse's
      description: The same as `/v1/metrics`.

components:
  responses:
    OtlpError:
      description: The request is refused. After a 503, which also answers overload, send it again.
      headers:
        Retry-After:
          description: Seconds to wait after a 503.
          schema: {type: integer, minimum: 0}
      content:
        application/json: {schema: {$ref: '#/components/schemas/OtlpStatus'}}
        application/x-protobuf: *protobuf
  schemas:
    OtlpTracesRequest:
      type: object
      description: OTLP's `ExportTraceServiceRequest`.
      properties:
        resourceSpans:
          type: [array, 'null']
          items:
            type: object
            properties:
              scopeSpans:
                type: [array, 'null']
                items:
                  type: object
                  properties:
                    spans:
                      type: [array, 'null']
                      items: {description: A span in OTLP/JSON. Anything else is rejected by itself.}
    OtlpLogsRequest:
      type: object
      description: OTLP's `ExportLogsServiceRequest`.
      properties:
        resourceLogs:
          type: [array, 'null']
          items:
            type: object
            properties:
              scopeLogs:
                type: [array, 'null']
                items:
                  type: object
                  properties:
                    logRecords:
                      type: [array, 'null']
                      items: {description: A log record in OTLP/JSON. Anything else is rejected by itself.}
    OtlpTracesResponse:
      type: object
      description: Empty when every span was taken whole.
      properties:
        partialSuccess:
          type: object
          required: [rejectedSpans, errorMessage]
          properties:
            rejectedSpans: {$ref: '../schemas/traces/common/parts.json#/$defs/OtlpUnsigned'}
            errorMessage: {type: string}
    OtlpLogsResponse:
      type: object
      description: Empty when every record was taken whole.
      properties:
        partialSuccess:
          type: object
          required: [rejectedLogRecords, errorMessage]
          properties:
            rejectedLogRecords: {$ref: '../schemas/traces/common/parts.json#/$defs/OtlpUnsigned'}
            errorMessage: {type: string}
    OtlpStatus:
      type: object
      description: A `google.rpc.Status`.
      required: [code, message]
      properties:
        code: {type: integer, description: A `google.rpc.Code`.}
        message: {type: string}
    StoredTraceEvents:
      type: array
      description: What the stream of a trace holds.
      items: {$ref: '../schemas/traces/common/any.json'}
