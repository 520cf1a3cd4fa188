openapi: 3.1.0
info:
  title: Tides
  version: 1.0.0
  description: What a tide gauge measured.
x-replay-streams: [tides]
x-replay-on-request: true
paths:
  /api/v1/tides/{id}/events:
    parameters: &gauge
      - {name: id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/Id'}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    post:
      operationId: recordTideEvents
      summary: Record events
      parameters:
        - $ref: 'common.yaml#/components/parameters/IdempotencyKey'
      requestBody:
        required: true
        x-replay-recording: true
        content: {application/json: {schema: {$ref: '#/components/schemas/TideRecording'}}}
      responses:
        '201': {$ref: 'common.yaml#/components/responses/Recorded'}
        '409': {$ref: 'common.yaml#/components/responses/Conflict'}

  /api/v1/tides/{id}:
    parameters: *gauge
    get:
      operationId: getTideGauge
      summary: Get a gauge's highest level
      responses:
        '200':
          description: The gauge.
          content: {application/json: {schema: {$ref: '#/components/schemas/TideGauge'}}}

components:
  schemas:
    TideRecording:
      type: object
      required: [events]
      properties:
        events: {type: array, minItems: 1, items: {$ref: '../schemas/tides/common/any.json'}}
        expected_sequence: {$ref: 'common.yaml#/components/schemas/ExpectedSequence'}
    TideGauge:
      type: object
      required: [id, highest_metres]
      properties:
        id: {type: string}
        highest_metres: {type: number}
