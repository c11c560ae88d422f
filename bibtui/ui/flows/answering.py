"""Asking what only the person knows, once for all the findings that share the answer."""

from collections.abc import Iterable

from bibtui.core.errors import BibError
from bibtui.core.model.changes import Change
from bibtui.library.completion import Suggestion
from bibtui.lint.rule import Finding, Question
from bibtui.ui.dialogs.prompt import Prompt
from bibtui.ui.flows.committing import commit
from bibtui.ui.workspace import Workspace


async def ask(ui: Workspace, question: Question, place: str = "") -> bool:
    """Ask, and apply the answer. False if it is cancelled. With a `place` in a series, it can be skipped."""

    def accept(answer: str) -> Change:
        if not answer.strip() and not place:
            raise BibError("type the answer, or cancel")
        return question.change(answer.strip()) if answer.strip() else Change("", [])

    def suggest(typed: str) -> list[Suggestion]:
        offers = [(answer, note) for answer, note in question.offers if answer.startswith(typed)]
        return [Suggestion(answer, answer, note) for answer, note in offers if answer != typed]

    prompt = Prompt(
        f"{question.text} {place}".strip(),
        accept,
        placeholder="leave empty to skip" if place else "",
        suggest=suggest,
        describe=lambda typed: question.effect,
    )
    change = await ui.ask(prompt)
    if change:
        await commit(ui, change)
    return change is not None


async def ask_each(ui: Workspace, findings: Iterable[Finding]) -> bool:
    """Ask the findings' questions in turn, until one is cancelled. False if they have none."""
    questions: dict[str, Question] = {}
    for finding in findings:
        if finding.question:
            questions.setdefault(finding.question.subject, finding.question)
    for number, question in enumerate(questions.values(), 1):
        if not await ask(ui, question, f"({number} of {len(questions)})" if len(questions) > 1 else ""):
            break
    return bool(questions)
