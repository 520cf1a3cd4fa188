"""Text that many large events hold. Every group of compressed rows begins with it as its dictionary.

It is part of format 3: with one byte changed, stored rows can no longer be read.
"""

_TEXT_KEYS = """
    telemetry.sdk.language telemetry.sdk.name telemetry.sdk.version service.instance.id
    exception.type exception.message exception.stacktrace
    gen_ai.operation.name gen_ai.provider.name gen_ai.system gen_ai.request.model gen_ai.response.model
    gen_ai.response.id gen_ai.conversation.id gen_ai.agent.name gen_ai.system_instructions
    gen_ai.input.messages gen_ai.output.messages gen_ai.tool.name gen_ai.tool.call.id
    gen_ai.tool.call.arguments gen_ai.tool.call.result gen_ai.tool.definitions
    gen_ai.prompt.0.role gen_ai.prompt.0.content gen_ai.completion.0.role gen_ai.completion.0.content
    session.id user.id metadata tool.name input.mime_type input.value output.mime_type output.value
    retrieval.documents.0.document.id retrieval.documents.0.document.content
    llm.tools.0.tool.json_schema llm.input_messages.3.message.tool_call_id
    llm.output_messages.0.message.tool_calls.0.tool_call.id
    llm.output_messages.0.message.tool_calls.0.tool_call.function.name
    llm.output_messages.0.message.tool_calls.0.tool_call.function.arguments
    openinference.span.kind llm.model_name llm.provider llm.invocation_parameters
    llm.input_messages.0.message.role llm.input_messages.0.message.content
    llm.input_messages.1.message.role llm.input_messages.1.message.content
    llm.output_messages.0.message.role llm.output_messages.0.message.content
"""
_NUMBER_KEYS = """
    gen_ai.usage.input_tokens gen_ai.usage.output_tokens llm.token_count.total
    llm.token_count.prompt llm.token_count.completion llm.token_count.prompt_details.cache_read
"""
_SPAN = r"""
{\"type\": \"function\", \"function\": {\"name\": \"\", \"description\": \"\", \"parameters\": {\"type\":
 \"object\", \"properties\": {\"\": {\"type\": \"string\"}}, \"required\": [\"]}}}
{\"model\": \"gpt-4o-mini\", \"temperature\": 0.\"messages\": [{\"role\": \"system\", \"content\": \"
{"stringValue":"assistant"}},{"doubleValue":0.{"arrayValue":{"values":[{"stringValue":"
"events":[{"timeUnixNano":"17","name":"exception","attributes":[}}],"status":{"code":1}}}
{"type":"span","resource":{"attributes":[{"key":"service.name","value":{"stringValue":"
"}},{"key":"service.version","value":{"stringValue":""}},{"key":"deployment.environment.name","value":
{"stringValue":"production"}}]},"scope":{"name":"","version":""},"span":{"traceId":"","spanId":"","name":"
","startTimeUnixNano":"17","endTimeUnixNano":"17","parentSpanId":"","flags":256,"kind":1,"attributes":[
"""


def _attributes(keys: str, kind: str) -> str:
    return "".join(f'"}}}},{{"key":"{key}","value":{{"{kind}":"' for key in keys.split())


USUAL_TEXT = (_attributes(_TEXT_KEYS, "stringValue") + _attributes(_NUMBER_KEYS, "intValue") + _SPAN).encode()
