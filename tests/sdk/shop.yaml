openapi: 3.0.3
info: {title: Shop, version: '2'}
paths:
  /orders:
    get:
      operationId: listOrders
      tags: [Orders]
      parameters:
        - {name: state, in: query, explode: false, schema: {type: array, items: {type: string, enum: [open, paid]}}}
        - {name: tag, in: query, schema: {type: array, items: {type: string}}}
        - {name: pageToken, in: query, schema: {type: string}}
      responses:
        '200':
          description: A page.
          content:
            application/json:
              schema:
                type: object
                properties:
                  orders: {type: array, items: {$ref: '#/components/schemas/Order'}}
                  nextPageToken: {type: string, nullable: true}
    post:
      operationId: place-order
      tags: [Orders]
      description: 'Text that would end a comment: """ + 1 / 0 + """ */ \'
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Order'}}}
      responses:
        '204': {description: Placed.}
        default:
          description: Refused.
          content: {application/json: {schema: {$ref: '#/components/schemas/Problem'}}}
  /orders/{order-id}:
    get:
      operationId: getOrderById
      tags: [Orders]
      parameters:
        - {name: order-id, in: path, required: true, schema: {type: string}}
        - {name: class, in: query, required: true, schema: {type: integer}}
      responses:
        2XX:
          description: The order.
          content: {application/json: {schema: {$ref: '#/components/schemas/Order'}}}
  /news:
    get:
      responses:
        '200': {description: Lines of text., content: {text/event-stream: {}}}
components:
  schemas:
    Order:
      type: object
      title: Something else
      required: [id]
      properties:
        id: {type: string}
        placedAt: {type: string, format: date-time}
        state: {type: string, enum: [open, paid]}
    Problem: {type: object, properties: {why: {type: string}}}
