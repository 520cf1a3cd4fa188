openapi: 3.1.0
info:
  title: Storage
  version: 1.0.0
  description: Documents, attachments and outputs. An object's id is stable, and its URLs expire.
x-replay-extension: true
paths:
  /api/v1/storage/objects:
    parameters:
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    post:
      operationId: uploadObject
      summary: Upload a file
      requestBody:
        required: true
        x-replay-max-bytes: REPLAY_MAX_UPLOAD_BYTES
        content: {multipart/form-data: {schema: {$ref: '#/components/schemas/Upload'}}}
      responses:
        '201':
          description: The file is stored.
          content: {application/json: {schema: {$ref: '#/components/schemas/StorageObject'}}}

  /api/v1/storage/objects/{object_id}:
    parameters: &object
      - &id {name: object_id, in: path, required: true, schema: {$ref: 'common.yaml#/components/schemas/Id'}}
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    delete:
      operationId: deleteObject
      summary: Delete an object
      x-replay-access: {scope: 'conversations:write', role: admin}
      responses:
        '204': {description: The object is gone.}

  /api/v1/storage/objects/{object_id}/download-url:
    parameters: *object
    get:
      operationId: getDownloadUrl
      summary: Sign a download anew
      responses:
        '200':
          description: A URL that needs no token.
          content: {application/json: {schema: {$ref: '#/components/schemas/DownloadUrl'}}}

  /api/v1/storage/downloads/{object_id}:
    parameters: [*id]
    get:
      operationId: downloadObject
      summary: Download by a signed URL
      security: []
      parameters:
        - {name: signature, in: query, description: Without a good one the answer is 403., schema: {type: string}}
      responses:
        '200':
          description: The file, as an attachment.
          content: {'*/*': {}}
        '400': {$ref: 'common.yaml#/components/responses/BadRequest'}
        '403': {$ref: 'common.yaml#/components/responses/Forbidden'}
        '503': {$ref: 'common.yaml#/components/responses/Unavailable'}

components:
  schemas:
    Upload:
      type: object
      required: [file]
      properties:
        file: {type: string, format: binary}
    StorageObject:
      type: object
      required: [object_id, bucket, path, filename, mime_type, size_bytes]
      properties:
        object_id: {type: string}
        bucket: {type: string}
        path: {type: string}
        filename: {type: string}
        mime_type: {type: string}
        size_bytes: {type: integer, minimum: 0}
    DownloadUrl:
      type: object
      allOf: [{$ref: '#/components/schemas/StorageObject'}]
      required: [url, expires_at]
      properties:
        url: {type: string}
        expires_at: {type: string, format: date-time}
