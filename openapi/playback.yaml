openapi: 3.1.0
info:
  title: Playback
  version: 1.0.0
  description: >-
    What `replay play` serves to the command that it runs. `replay serve` has none of these routes. Every path
    lies under `REPLAY_PLAY_URL`, whose secret last part stands for a token. The model routes name only the
    fields that a play reads or writes, and take any other that their provider does.
x-replay-standalone: true
paths:
  /v1/chat/completions:
    post:
      operationId: playChatCompletion
      summary: Answer as OpenAI's Chat Completions
      security: []
      x-replay-error: &openai {$ref: '#/components/responses/OpenAiRefusal'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ChatRequest'}}}
      responses:
        '200':
          description: The recorded answer. A stream ends with the data `[DONE]`.
          content:
            application/json: {schema: {$ref: '#/components/schemas/ChatAnswer'}}
            text/event-stream: {x-replay-item: {$ref: '#/components/schemas/ChatChunk'}}
        '400': *openai
        default: *openai

  /v1/responses:
    post:
      operationId: playResponse
      summary: Answer as OpenAI's Responses
      security: []
      x-replay-error: *openai
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ResponsesRequest'}}}
      responses:
        '200':
          description: The recorded answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/ResponsesAnswer'}}
            text/event-stream: {x-replay-item: {$ref: '#/components/schemas/TypedObject'}}
        '400': *openai
        default: *openai

  /v1/embeddings:
    post:
      operationId: playEmbeddings
      summary: Answer as OpenAI's embeddings
      security: []
      x-replay-error: *openai
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/EmbeddingsRequest'}}}
      responses:
        '200':
          description: The recorded vectors.
          content: {application/json: {schema: {$ref: '#/components/schemas/EmbeddingsAnswer'}}}
        '400': *openai
        default: *openai

  /v1/messages:
    post:
      operationId: playMessage
      summary: Answer as Anthropic's Messages
      description: It is served at `/messages` too, since the Vercel AI SDK adds no `/v1` to its base URL.
      security: []
      x-replay-error: &anthropic {$ref: '#/components/responses/AnthropicRefusal'}
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/MessagesRequest'}}}
      responses:
        '200':
          description: The recorded answer.
          content:
            application/json: {schema: {$ref: '#/components/schemas/MessagesAnswer'}}
            text/event-stream: {x-replay-item: {$ref: '#/components/schemas/TypedObject'}}
        '400': *anthropic
        default: *anthropic

  /tools:
    post:
      operationId: playTool
      summary: Get what a tool gave or raised
      description: Equal calls get their recorded outcomes in order. The SDKs' `recorded` wrapper asks here.
      security: []
      x-replay-error: *openai
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/ToolQuestion'}}}
      responses:
        '200':
          description: The outcome.
          content: {application/json: {schema: {$ref: '#/components/schemas/ToolOutcome'}}}
        '400': *openai

  /agent:
    post:
      operationId: playAgentTurn
      summary: Answer as an AG-UI agent
      description: Each request gets the next recorded turn of its `threadId`. Only `--serve` offers it.
      security: []
      x-replay-error: *openai
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/TurnRequest'}}}
      responses:
        '200':
          description: The turn as stock AG-UI events. Past the last turn it is a `RUN_ERROR`.
          content:
            text/event-stream: {x-replay-item: {$ref: '#/components/schemas/TypedObject'}}
        '400': *openai

components:
  responses:
    OpenAiRefusal:
      description: A refusal of the play, whose code starts with `replay_`, or the failure that was recorded.
      content: {application/json: {schema: {$ref: '#/components/schemas/OpenAiError'}}}
    AnthropicRefusal:
      description: A refusal of the play, whose code starts with `replay_`, or the failure that was recorded.
      content: {application/json: {schema: {$ref: '#/components/schemas/AnthropicError'}}}
  schemas:
    ProviderError:
      type: object
      required: [message, type]
      properties:
        message: {type: string}
        type: {type: string}
        param: {type: [string, 'null']}
        code:
          type: [string, 'null']
          description: >-
            `replay_diverged`, `replay_unplayable`, `replay_not_served`, `replay_invalid_request`,
            `replay_live_limit`, `replay_live_failed`, or the provider's own.
    OpenAiError:
      type: object
      required: [error]
      properties:
        error: {$ref: '#/components/schemas/ProviderError'}
    AnthropicError:
      type: object
      required: [type, error]
      properties:
        type: {type: string, const: error}
        error: {$ref: '#/components/schemas/ProviderError'}
    OpenObject: {type: object, additionalProperties: true}
    TypedObject:
      type: object
      description: An event, an item or a block, whose other fields are those that its protocol gives its type.
      required: [type]
      additionalProperties: true
    MessageContent:
      type: [string, array, 'null']
      items: {$ref: '#/components/schemas/OpenObject'}
    OfferedTools:
      type: [array, 'null']
      items: {$ref: '#/components/schemas/OpenObject'}

    ChatRequest:
      type: object
      required: [messages]
      properties:
        model: {type: string}
        messages: {type: array, items: {$ref: '#/components/schemas/ChatRequestMessage'}}
        tools: {$ref: '#/components/schemas/OfferedTools'}
        response_format: {type: [object, 'null'], additionalProperties: true}
        stream: {type: [boolean, 'null']}
        stream_options: {type: [object, 'null'], additionalProperties: true}
    ChatRequestMessage:
      type: object
      required: [role]
      properties:
        role: {type: string}
        content: {$ref: '#/components/schemas/MessageContent'}
        tool_calls: {type: [array, 'null'], items: {$ref: '#/components/schemas/OpenObject'}}
        tool_call_id: {type: [string, 'null']}
    ChatAnswer:
      type: object
      required: [id, object, created, model, choices, usage]
      properties:
        id: {type: string}
        object: {type: string, const: chat.completion}
        created: {type: integer}
        model: {type: string}
        choices: {type: array, items: {$ref: '#/components/schemas/ChatChoice'}}
        usage: {$ref: '#/components/schemas/OpenObject'}
    ChatChoice:
      type: object
      required: [index, message, finish_reason]
      properties:
        index: {type: integer}
        message: {$ref: '#/components/schemas/OpenObject'}
        finish_reason: {type: string}
        logprobs: {type: [object, 'null'], additionalProperties: true}
    ChatChunk:
      type: object
      required: [id, object, created, model, choices]
      properties:
        id: {type: string}
        object: {type: string, const: chat.completion.chunk}
        created: {type: integer}
        model: {type: string}
        choices: {type: array, items: {$ref: '#/components/schemas/OpenObject'}}
        usage: {$ref: '#/components/schemas/OpenObject'}

    ResponsesRequest:
      type: object
      properties:
        model: {type: string}
        instructions: {type: [string, 'null']}
        input: {$ref: '#/components/schemas/MessageContent'}
        previous_response_id: {type: [string, 'null']}
        tools: {$ref: '#/components/schemas/OfferedTools'}
        text: {type: [object, 'null'], additionalProperties: true}
        stream: {type: [boolean, 'null']}
    ResponsesAnswer:
      type: object
      required: [id, object, created_at, model, status, output, parallel_tool_calls, tool_choice, tools, usage]
      properties:
        id: {type: string}
        object: {type: string, const: response}
        created_at: {type: integer}
        model: {type: string}
        status: {type: string, enum: [in_progress, completed, incomplete]}
        incomplete_details: {type: [object, 'null'], additionalProperties: true}
        output: {type: array, items: {$ref: '#/components/schemas/TypedObject'}}
        parallel_tool_calls: {type: boolean}
        tool_choice: {type: string}
        tools: {type: array, items: {$ref: '#/components/schemas/OpenObject'}}
        usage: {type: [object, 'null'], additionalProperties: true}

    EmbeddingsRequest:
      type: object
      required: [input]
      properties:
        model: {type: string}
        input: {type: [string, array], items: {}}
        encoding_format: {type: [string, 'null'], enum: [float, base64, null]}
    EmbeddingsAnswer:
      type: object
      required: [object, model, data, usage]
      properties:
        object: {type: string, const: list}
        model: {type: string}
        data: {type: array, items: {$ref: '#/components/schemas/Embedding'}}
        usage: {$ref: '#/components/schemas/OpenObject'}
    Embedding:
      type: object
      required: [object, index, embedding]
      properties:
        object: {type: string, const: embedding}
        index: {type: integer}
        embedding: {type: [string, array], items: {type: number}}

    MessagesRequest:
      type: object
      required: [messages]
      properties:
        model: {type: string}
        system: {$ref: '#/components/schemas/MessageContent'}
        messages: {type: array, items: {$ref: '#/components/schemas/MessagesTurn'}}
        tools: {$ref: '#/components/schemas/OfferedTools'}
        thinking: {type: [object, 'null'], additionalProperties: true}
        output_config: {type: [object, 'null'], additionalProperties: true}
        stream: {type: [boolean, 'null']}
    MessagesTurn:
      type: object
      required: [role, content]
      properties:
        role: {type: string}
        content: {$ref: '#/components/schemas/MessageContent'}
    MessagesAnswer:
      type: object
      required: [id, type, role, model, content, stop_reason, stop_sequence, usage]
      properties:
        id: {type: string}
        type: {type: string, const: message}
        role: {type: string, const: assistant}
        model: {type: string}
        content: {type: array, items: {$ref: '#/components/schemas/TypedObject'}}
        stop_reason: {type: [string, 'null']}
        stop_sequence: {type: [string, 'null']}
        usage: {$ref: '#/components/schemas/OpenObject'}

    ToolQuestion:
      type: object
      required: [name, arguments]
      properties:
        name: {type: string}
        arguments: {description: Compared by value. Null stands for no arguments.}
        defaults:
          type: object
          description: The tool's default arguments. One that has its default may be left out on either side.
          additionalProperties: true
    ToolOutcome:
      type: object
      required: [outcome]
      properties:
        outcome: {type: string, enum: [result, error, live], description: '`live` tells the caller to run the tool.'}
        result: {description: What the tool gave.}
        text: {type: string, description: 'The result as it was written, for a tool that returns text.'}
        message: {type: string, description: The error's message.}
        error_type: {type: string, description: 'The name of the error''s class, where it was recorded.'}
    TurnRequest:
      type: object
      description: AG-UI's `RunAgentInput`. A play reads only its ids.
      required: [threadId, runId]
      properties:
        threadId: {type: string, maxLength: 1000}
        runId: {type: string, maxLength: 1000}
