openapi: 3.1.0
info:
  title: Access
  version: 1.0.0
  description: Who the caller is, and how a page signs in through the OIDC issuer.
x-replay-extension: true
paths:
  /api/v1/access/me:
    parameters:
      - $ref: 'common.yaml#/components/parameters/TenantId'
      - $ref: 'common.yaml#/components/parameters/TenantRole'
    get:
      operationId: getCaller
      summary: Say what the server makes of the caller's token or API key
      responses:
        '200':
          description: The caller, after the issuer's names were mapped and the tenant headers applied.
          content: {application/json: {schema: {$ref: '#/components/schemas/Caller'}}}

  /api/v1/access/sign-in:
    get:
      operationId: getSignIn
      summary: Say where a page sends its user to sign in
      security: []
      responses:
        '200':
          description: The public settings of the authorization code flow.
          content: {application/json: {schema: {$ref: '#/components/schemas/SignIn'}}}
        '429': {$ref: 'common.yaml#/components/responses/TooManyRequests'}
        '503': {$ref: 'common.yaml#/components/responses/Unavailable'}
    post:
      operationId: redeemSignInCode
      summary: Exchange the issuer's authorization code for a token
      security: []
      requestBody:
        required: true
        x-replay-max-bytes: 16384
        content: {application/json: {schema: {$ref: '#/components/schemas/SignInCode'}}}
      responses:
        '200':
          description: The issuer's token, which this server accepts.
          content: {application/json: {schema: {$ref: '#/components/schemas/SignInToken'}}}
        '400': {$ref: 'common.yaml#/components/responses/BadRequest'}
        '403': {$ref: 'common.yaml#/components/responses/Forbidden'}
        '429': {$ref: 'common.yaml#/components/responses/TooManyRequests'}
        '503': {$ref: 'common.yaml#/components/responses/Unavailable'}

components:
  schemas:
    Caller:
      type: object
      required: [user, tenant_id, role, scopes, expires_at]
      properties:
        user: {type: string}
        tenant_id: {$ref: 'common.yaml#/components/schemas/Uuid'}
        role: {type: string, description: 'viewer, member, admin or owner'}
        scopes: {type: array, items: {type: string}}
        expires_at: {type: [string, 'null'], format: date-time}
    SignIn:
      type: object
      required: [authorization_url]
      properties:
        authorization_url:
          type: [string, 'null']
          description: >-
            The issuer's sign-in page, or null if none is set up. A page adds `redirect_uri`, `state`, `nonce`,
            `code_challenge` and `code_challenge_method=S256`.
    SignInCode:
      type: object
      required: [code, code_verifier, redirect_uri, nonce]
      properties:
        code: {type: string, pattern: '^[ -~]+$', maxLength: 8192, description: printable ASCII characters}
        code_verifier:
          type: string
          pattern: '^[A-Za-z0-9._~-]{43,128}$'
          description: 43 to 128 of A-Z a-z 0-9 . _ ~ -
        redirect_uri: {type: string, pattern: '^https?://[!-~]+$', maxLength: 2048, description: an http or https URL}
        nonce: {type: string, minLength: 1, maxLength: 255}
    SignInToken:
      type: object
      required: [token, expires_at]
      properties:
        token: {type: string}
        expires_at: {type: string, format: date-time}
