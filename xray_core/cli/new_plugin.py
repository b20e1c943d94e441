from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from xray_core.commands import quoted
from xray_core.errors import XRayError


def new_plugin(
    name: Annotated[str, Argument(metavar="NAME", help="The service's name, such as myshop.")],
    out: Annotated[Path, Option(metavar="DIR", help="Where to put the folder xray_NAME.")] = Path(),
) -> None:
    """Write a working plugin to start from."""
    from xray_core.scaffold import write_plugin

    # Without a folder in front, pip would look the name up on PyPI.
    folder = os.path.join(os.curdir, write_plugin(name, out))  # noqa: PTH118
    print(
        f"Wrote {folder}. Its README says what to change. To try it:\n"
        f"  pip install -e {quoted(f'{folder}[test]')}\n"
        f"  xray run --service {name}\n"
        f"  pytest {quoted(folder)}"
    )


def new_recipe(file: Annotated[Path, Argument(metavar="FILE", help="Such as myshop.toml.")]) -> None:
    """Write a recipe to start from, to audit a site with no code."""
    from xray_core.scaffold import write_recipe

    if address := re.match(r"(?:https?:[/\\]+(?:www\.)?|www\.)([\w-]*)", str(file), re.IGNORECASE):
        raise XRayError(
            "That is a web address, and new-recipe takes the name of the file to write. "
            f"Run `xray new-recipe {address[1] or 'myshop'}.toml`, and put the address into that file."
        )
    write_recipe(file)
    print(
        f"Wrote {file}. It describes the example shop; its comments say what to change. To try it:\n"
        f"  xray run --service site --option {quoted(f'recipe={file}')}"
    )
