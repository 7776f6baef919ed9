"""Requests and answers between one page and its session.

The browser asks and the server answers, one request at a time. So frames never pile up, Pause
needs no message, and a tab that is closed stops its run by no longer asking. Long work is answered
with its progress, and goes on only if the page asks again.
"""

import gc
import time
from collections.abc import Mapping, Sequence
from typing import Any

from tastemates.errors import InputError
from tastemates.model.settings.declaration import Declaration
from tastemates.visualization.dashboard import files
from tastemates.visualization.dashboard.bundle import page
from tastemates.visualization.dashboard.frames.description import page_description
from tastemates.visualization.dashboard.frames.packets import Message, with_buffers
from tastemates.visualization.dashboard.frames.recording import record
from tastemates.visualization.dashboard.frames.view import View
from tastemates.visualization.dashboard.lessons.course import record_course, record_page
from tastemates.visualization.dashboard.lessons.progress import prepare, two_worlds
from tastemates.visualization.dashboard.own.faults import reported
from tastemates.visualization.dashboard.own.reloading import WatchedFile
from tastemates.visualization.dashboard.runs.address import STEP
from tastemates.visualization.dashboard.runs.arguments import code_in
from tastemates.visualization.dashboard.runs.run import Progress
from tastemates.visualization.dashboard.runs.session import Session

SECONDS_BETWEEN_REPORTS = 0.25
_LESSON_NOTE = "Lessons run without your own code. A preset, under Settings, brings it back."


class Conversation:
    """One page's session, which is made with its first request."""

    def __init__(self, opening: Mapping[str, Any]) -> None:
        self._opening = dict(opening)
        self._watched: WatchedFile | None = self._opening.pop("watched", None)
        self._edition, self._is_new = 0, True
        self._broken_off: tuple[Any, int] = (None, 0)
        self.session: Session | None = None
        self._view: View | None = None
        self._work: Progress | None = None
        self._viewer = self._form_sent = None
        self._reply: Message = {}
        self._attached: dict[str, Any] = {}

    @property
    def is_outdated(self) -> bool:
        """Whether the user's file was saved since this tab last looked."""
        return bool(self._watched and self._watched.is_newer_than(self._edition))

    def started(self) -> Session:
        """The session, which is made now if there is none yet."""
        if not self.session:
            opening = self._opening
            if self._watched:
                first, code = code_in(opening), self._watched.code
                opening = {n: value for n, value in opening.items() if n not in first.controls}
                opening |= code.values_that_fit(self._opening) | {"code": code}
                self._edition = max(self._edition, code.edition)
            self.session = Session(opening)
        return self.session

    def close(self) -> None:
        """Free the model now: its agents and it refer to each other."""
        if self.session:
            self.session = self._view = self._work = None
            self._broken_off = (None, 0)
            gc.collect()

    def answer(self, request: Message, buffers: Sequence[Any]) -> tuple[Message, list[bytes]]:
        """The reply and its buffers. There is always one, or the page would wait for ever."""
        viewer = {"viewer": request.get("viewer")}
        if not (self._work and request.get("goesOn")):
            self._reply, self._attached = {}, {}
            self._work = self._work_on(request, buffers)
        try:
            deadline = time.monotonic() + SECONDS_BETWEEN_REPORTS
            for progress in self._work:
                if time.monotonic() > deadline:
                    return with_buffers(viewer | {"progress": progress}, {})
        except (Exception, SystemExit) as error:
            self._reply["error"] = reported(error)
        self._work = None
        for _ in range(2 if self.session else 0):
            try:
                self._add_frame(self.started(), request.get("viewer"))
                break
            except Exception as error:  # a selected user's feed may come from the user's code
                self._view = self.started().selected = None
                self._reply["error"] = reported(error)
        return with_buffers(viewer | self._reply, self._attached)

    def _work_on(self, request: Message, buffers: Sequence[Any]) -> Progress:
        if self._watched and request.get("action") == "reload":
            self._edition = self._watched.look()
        session = self.started()
        is_new, self._is_new = self._is_new, False
        if is_new and (address := request.get("lastAddress")):  # a link, a reload, a lost session
            yield from session.open(str(address))
            self._reply["isResumed"] = True
        yield from self._act(session, request, buffers)
        if request.get("action") != "halt":
            yield from prepare(session.run)

    def _take_up_edit(self, session: Session, watched: WatchedFile) -> Progress:
        """If the last edit broke off on the way, this one heads for the same step."""
        watched.refuse_if_broken()
        if (code := watched.code) is session.code:
            return
        old = session.run
        is_retry = self._broken_off[0] is old and self._broken_off[1] > old.furthest
        step = self._broken_off[1] if is_retry else session.model.steps
        self._broken_off = (None, 0)
        self._reply |= {"isResumed": True, "replacesRun": not (is_retry or old.lesson)}
        try:
            yield from session.rebuild_with(code, step)
        finally:
            self._broken_off = (session.run, step) if session.model.steps < step else (None, 0)
        self._reply["notice"] = (
            _LESSON_NOTE
            if old.lesson
            else f"This is the run again, with {watched.name} as you saved it."
        )

    def _act(self, session: Session, request: Message, buffers: Sequence[Any]) -> Progress:
        reply, attached = self._reply, self._attached
        match request:
            case {"action": "hello" | "halt"}:
                pass
            case {"action": "reload"} if self._watched:
                yield from self._take_up_edit(session, self._watched)
            case {"action": "advance", "steps": int(steps)}:
                reply["isAtStop"] = session.advance(steps)
            case {"action": "go", "step": step}:
                yield from session.go_to(STEP.check(step))
            case {"action": "open", "address": str(address)}:
                yield from session.open(address)
            case {"action": "reset"}:
                session.reset(bool(request.get("newSeed")))
            case {"action": "edit", "name": str(name), "text": str(text)}:
                session.form.edit(name, text[:100])
            case {"action": "preset", "name": str(name)}:
                session.start_preset(name)
            case {"action": "lesson", "name": str(name)}:
                session.start_lesson(name)
            case {"action": "trial"}:
                yield from session.try_trial()
            case {"action": "select", "user": user}:
                session.selected = _one_of("user", len(session.model.users), user)
            case {"action": "follow", "news": news}:
                session.follow(_one_of("story", len(session.model.news), news))
            case {"action": "publish", "user": user, "quality": quality}:
                session.publish(user, quality)
            case {"action": "twins", "user": user}:
                author = _one_of("user", len(session.model.users), user)
                reply["twins"] = yield from two_worlds(session.run, author)
            case {"action": "download", "what": "page"}:
                recording = yield from record_page(session.run)
                reply["fileName"], attached["file"] = "tastemates.html", page(recording).encode()
            case {"action": "download", "what": "course"}:
                recording = yield from record_course()
                reply["fileName"], attached["file"] = "course.html", page(recording).encode()
            case {"action": "download", "what": "film"}:
                attached["recording"] = yield from record(session.run, session.run.furthest)
            case {"action": "download", "what": str(what)}:
                reply["fileName"], attached["file"] = files.download(
                    session.model, what, session.run
                )
            case {"action": "upload", "what": str(what), "name": str(name)}:
                if not buffers:
                    raise InputError(f"The connection was lost. Open {name} again.")
                upload = files.Upload(what, name, bytes(buffers[0]), request.get("options") or {})
                reply["notice"] = yield from files.open_upload(session, upload)
            case _:
                raise InputError("The server does not know this request. Reload the page.")

    def _add_frame(self, session: Session, viewer: Any) -> None:
        reply = self._reply
        # A notebook may show the widget twice.
        if viewer != self._viewer or not self._view or self._view.run is not session.run:
            self._view, self._viewer, self._form_sent = View(session.run), viewer, None
            reply["page"] = page_description()
            if session.code.is_own and session.run.lesson:
                reply.setdefault("notice", _LESSON_NOTE)
        session.drop_what_is_gone()
        state, arrays = self._view.frame(session.selected, session.followed)
        form: Any = session.model.parameters, dict(session.form.edits), dict(session.form.errors)
        if form != self._form_sent:
            self._form_sent, state["form"] = form, session.form.shown()
        reply["state"] = state | {"address": session.address}
        self._attached |= arrays


def _one_of(noun: str, count: int, number: Any) -> int | None:
    if number is not None and count == 0:
        raise InputError(f"There is no {noun} yet.")
    return Declaration(noun, int, None, "", "", low=0, high=max(count - 1, 0)).check(number)
