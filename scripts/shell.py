"""Open a ``sage:`` prompt with this package's names loaded."""

from sage.repl.interpreter import SageTerminalApp

app = SageTerminalApp.instance()
app.initialize([])
app.shell.ex("from session import *")
app.start()
