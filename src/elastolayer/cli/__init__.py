"""The `elastolayer` command. Commands are registered in `commands`, and share what is in `common`."""

import atexit
import gc
import os
import sys


def main() -> None:
    # Loading makes many objects that last and no garbage, so looking for it then, or at the end, is wasted.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # pydantic would read the metadata of every installed package, in search of plugins that we do not use.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    try:
        # Imported here, so that Ctrl-C during start-up also ends cleanly.
        from elastolayer.cli.commands import app_for

        app_for(sys.argv[1:])(prog_name="elastolayer")
    except KeyboardInterrupt:
        sys.exit(130)
