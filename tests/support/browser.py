"""A page in Chromium whose console must stay clean."""

from contextlib import contextmanager


@contextmanager
def visit(browser, server, address="/", refusal=None, **device):
    """Chromium logs every 4xx answer itself, so a test names the one that it provokes."""
    with browser.new_context(**device) as context:
        page, trouble = context.new_page(), []
        page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", lambda dialog: (trouble.append("a script ran"), dialog.dismiss()))
        page.on(
            "request",
            lambda request: request.url.removeprefix("blob:").startswith(server.url) or trouble.append(request.url),
        )
        page.goto(server.url + address)
        yield page
        assert [text for text in trouble if f"responded with a status of {refusal}" not in text] == []


def drop(page, name, text):
    files = page.evaluate_handle(
        "([name, text]) => { const t = new DataTransfer(); t.items.add(new File([text], name)); return t; }",
        [name, text],
    )
    page.dispatch_event(".drop", "drop", {"dataTransfer": files})
