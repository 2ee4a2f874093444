"""Drive one page without a browser."""

from streamlit.testing.v1 import AppTest

PATIENCE = 300


def _script(name):
    from dashboard.app import show_page

    show_page(name)


def open_page(name, **address):
    app = AppTest.from_function(_script, args=(name,), default_timeout=PATIENCE)
    for key, value in address.items():
        app.query_params[key] = str(value)
    return app.run()


def named(widgets, label):
    (found,) = (widget for widget in widgets if widget.label == label)
    return found


def read(elements):
    """Their text, as a browser would show it."""
    return " ".join(element.value for element in elements).replace("\\", "").replace("\N{WORD JOINER}", "")
