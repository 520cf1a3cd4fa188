"""Every API's vocabulary, and its translation into the neutral one."""

from replay_impl.executions.translation import ExecutionTranslation
from replay_impl.executions.vocabulary import Executions
from replay_impl.neutral.translation import Translation
from replay_impl.recording.vocabulary import Vocabulary
from replay_impl.runs.translation import RunTranslation
from replay_impl.runs.vocabulary import Runs
from replay_impl.sessions.translation import SessionTranslation
from replay_impl.sessions.vocabulary import Sessions
from replay_impl.threads.translation import ThreadTranslation
from replay_impl.threads.vocabulary import Threads
from replay_impl.workflows.translation import WorkflowTranslation
from replay_impl.workflows.vocabulary import Workflows

VOCABULARIES: dict[str, Vocabulary] = {
    vocabulary.api: vocabulary for vocabulary in (Workflows(), Executions(), Sessions(), Runs(), Threads())
}
TRANSLATIONS: dict[str, type[Translation]] = {
    translation.api: translation
    for translation in (
        WorkflowTranslation,
        ExecutionTranslation,
        SessionTranslation,
        RunTranslation,
        ThreadTranslation,
    )
}
