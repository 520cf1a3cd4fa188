"""Headless Chromium, and the steps that every visit to the viewer takes."""

import shutil

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
NO_GPU = ["--disable-gpu", "--disable-software-rasterizer"]  # Emulating one costs more than the pages do.


def launch(playwright):
    return playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET + NO_GPU)


def visit(page, client, place=""):
    """Gives the transcript. Only the first visit of a page loads the viewer's files."""
    if not page.url.startswith(client.server.url):
        page.goto(f"{client.server.url}/#token={client.token}")
        page.get_by_role("heading", name="Recordings").wait_for()
    page.evaluate(
        """([token, place]) => {
            sessionStorage.setItem("replay-token", token);
            history.pushState(null, "", `#/${place}`);
            dispatchEvent(new HashChangeEvent("hashchange"));
        }""",
        [client.token, place],
    )
    return page.get_by_role("region", name="Transcript")


def copied(page, part):
    """What the part's last copy button puts on the clipboard."""
    button = part.locator(".copy").last
    button.click()
    button.locator(".icon-check").wait_for()
    return page.evaluate("navigator.clipboard.readText()")
