"""The `xray` command. Nothing slow is imported before `main` is there to catch Ctrl-C."""

import gc
import sys

INTERRUPTED = 130  # the status with which shells report Ctrl-C


def main() -> None:
    # Imports and claims make many objects that last. Python's default would walk them all again and again.
    gc.set_threshold(50_000, 20, 20)
    try:
        from xray_core.cli.application import start

        start()
    except BaseException as error:
        # A library that is interrupted while it loads may raise an error of its own.
        if isinstance(error, KeyboardInterrupt) or (
            isinstance(error, ImportError | RuntimeError) and isinstance(error.__context__, KeyboardInterrupt)
        ):
            sys.exit(INTERRUPTED)
        raise


def __getattr__(name: str) -> object:
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from xray_core.cli.application import app

    return app
