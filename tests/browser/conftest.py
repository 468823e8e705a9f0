import pytest
from playwright.sync_api import sync_playwright

from browser.chromium import find_chromium
from browser.modules import serve_modules


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        path = find_chromium(playwright)
        assert path, "No Chromium was found. Run `make test`, or set WORDSTRATA_CHROMIUM."
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def modules(browser):
    """A blank page that can import the modules of templates/."""
    with browser.new_page() as page:
        yield serve_modules(page)


@pytest.fixture
def visit(browser):
    """Opens a file with no network. The test fails on any request, warning or error."""
    contexts, problems = [], []

    def block(route):
        problems.append(f"request for {route.request.url}")
        route.abort()

    def open_page(file, fragment="", width=1440, scripts=True, before=None, touch=False):
        context = browser.new_context(
            viewport={"width": width, "height": 1100}, java_script_enabled=scripts, has_touch=touch
        )
        contexts.append(context)
        context.set_default_timeout(15000)
        context.route(lambda url: not url.startswith("file:"), block)
        if before:
            context.add_init_script(before)
        page = context.new_page()
        page.on("console", lambda m: m.type in ("error", "warning") and problems.append(m.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.goto(f"{file.as_uri()}#{fragment}")
        if scripts and page.locator("main[data-page]").count():
            page.wait_for_selector("main[data-ready]")
        return page

    open_page.problems = problems
    yield open_page
    for context in contexts:
        context.close()
    assert problems == []
