"""When drafts are checked: quickly at each change, and fully once the typing stops."""

import asyncio
import gc
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from stemml_lang.editing.checks import (
    Finding,
    FullChecks,
    carried_over,
    check_quickly,
    not_checked,
    warm_up,
)
from stemml_lang.editing.draft import Draft

_LULL = 0.15  # seconds with no change, before the full check


class Checker:
    """Each pass has one thread, so a check that a change makes stale is dropped if not begun."""

    def __init__(self, publish: Callable[[str, list[Finding]], None]) -> None:
        self._publish, self._full = publish, FullChecks()
        self._quick_thread, self._full_thread = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._tasks: dict[str, asyncio.Task[None]] = {}
        # What only the full check found, and in which text. It stays shown meanwhile.
        self._slow: dict[str, tuple[list[Finding], str]] = {}
        self._quick_thread.submit(warm_up)
        # Searching the loaded modules for garbage would now and then hold up a keystroke.
        self._quick_thread.submit(gc.freeze)

    def check(self, uri: str, draft: Draft) -> None:
        if stale := self._tasks.get(uri):
            stale.cancel()
        self._tasks[uri] = asyncio.get_running_loop().create_task(self._check(uri, draft))

    def forget(self, uri: str) -> None:
        self._slow.pop(uri, None)
        if task := self._tasks.pop(uri, None):
            task.cancel()

    def close(self) -> None:
        for thread in (self._quick_thread, self._full_thread):
            thread.shutdown(wait=False, cancel_futures=True)
        self._full.close()

    async def _check(self, uri: str, draft: Draft) -> None:
        run = asyncio.get_running_loop().run_in_executor
        try:
            quick = await run(self._quick_thread, check_quickly, draft)
        except Exception as error:  # Whatever it is, an editor must not go on showing old faults.
            quick = [not_checked(error)]
        kept = carried_over(*self._slow.get(uri, ([], "")), draft.text)
        shown = quick + [one for one in kept if one not in quick]
        self._publish(uri, shown)
        if draft.is_style:
            return
        await asyncio.sleep(_LULL)
        full = await run(self._full_thread, self._full.check, draft)
        slow = [one for one in full if one not in quick]
        self._slow[uri] = slow, draft.text
        if set(quick + slow) != set(shown) or any(one.fixes for one in slow):
            self._publish(uri, quick + slow)
