"""Draws every view of the viewer, wide, narrow and dark, with made-up but realistic recordings."""

import argparse
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from replay_impl.auth.principal import LOCAL_TENANT, LOCAL_USER
from tests.support.client import Client
from tests.support.recordings import indexed
from tests.support.server import ROOT, Server
from tests.viewer import scenery
from tests.viewer.browser import launch, visit

LOOKS = {
    "wide": {"viewport": {"width": 1440, "height": 810}},
    "narrow": {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True},
    "dark": {"viewport": {"width": 1440, "height": 810}, "color_scheme": "dark"},
}
IN_DOCS = {"steps-wide": "viewer"} | {
    f"{name}-wide": f"viewer-{name}" for name in ("list", "compare", "changes")
}
OF_THE_WEEK = (
    "list",
    "grouped",
    "split",
    "filter",
    "failures",
    "slow",
    "changes",
    "conversation",
    "retrieval",
)
OF_THE_DEMO = (*OF_THE_WEEK, "events", "workflow", "session", "execution")


def views(good, bad):
    """Each view's address, and what to click there."""
    return {
        "list": ("", None),
        "grouped": ("?group=yes", ".twisty"),
        "split": ("?split=model", ".chart.good button >> nth=-2"),
        "filter": ("", ".picker summary"),
        "failures": ("failures", None),
        "slow": ("steps?step_name=lookup_order", None),
        "changes": ("changes", None),
        "conversation": ("?group=yes", "tr:has(.twisty) a"),
        "retrieval": ("steps?step_name=write_answer", "tbody a"),
        "test": (f"traces/{good}", "text=Save as test"),
        "search": ("?q=refund", None),
        "transcript": (f"traces/{good}", None),
        "steps": (f"traces/{bad}", "text=Go to the step"),
        "model": (f"traces/{good}?tab=steps", ".kind-model >> nth=-1"),
        "compare": (f"compare?before=traces/{good}&after=traces/{bad}", None),
        "thread": ("threads/returns", None),
        "runs": ("threads/returns?tab=steps", None),
        "events": ("workflows/harbour-brief?tab=events&step=9", None),
        "workflow": ("workflows/harbour-brief", None),
        "session": ("sessions/chain-order?step=9", None),
        "execution": ("executions/customs-check", None),
    }


def show(page, client, place, click):
    visit(page, client, place)
    if click:
        page.locator(click).first.click()
    page.locator("main :is(.results, .main)").first.wait_for()
    expect(page.locator(".loading")).to_have_count(0, timeout=90_000)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="where the pictures go")
    parser.add_argument("--only", nargs="+", help="names or looks, such as steps-wide or narrow")
    parser.add_argument("--docs", action="store_true", help="also replace the pictures in docs/")
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as data,
        Server(data, ["demo"]) as server,
        sync_playwright() as playwright,
    ):
        client = Client(server, checked=False)
        shown = views(*scenery.fill(client))
        indexed(client)
        examples = Client(server, LOCAL_TENANT, checked=False, user=LOCAL_USER)
        owners = {"empty": Client(server)} | dict.fromkeys(OF_THE_DEMO, examples)
        indexed(examples)
        browser = launch(playwright)
        for look, options in LOOKS.items():
            page = browser.new_page(**options)
            page.on("pageerror", lambda error: print(error.stack))
            for name, (place, click) in (shown | {"empty": ("", None)}).items():
                if arguments.only and not {name, look, f"{name}-{look}"} & set(arguments.only):
                    continue
                show(page, owners.get(name, client), place, click)
                page.mouse.move(0, 0)
                page.wait_for_timeout(1500)
                picture = arguments.folder / f"{name}-{look}.png"
                page.screenshot(path=picture)
                page.keyboard.press("Escape")
                if arguments.docs and picture.stem in IN_DOCS:
                    shutil.copy(picture, ROOT / "docs" / f"{IN_DOCS[picture.stem]}.png")
            page.close()


if __name__ == "__main__":
    main()
