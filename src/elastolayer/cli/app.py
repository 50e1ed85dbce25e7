"""The command line with all its commands, for programs that call it or describe it."""

from elastolayer.cli.commands import app_for

app = app_for([])
