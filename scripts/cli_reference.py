"""Print docs/cli.md from the commands themselves: .venv/bin/python scripts/cli_reference.py > docs/cli.md"""

import inspect
from collections import Counter

from typer.main import get_command

from xray_core.cli import app

HEAD = """\
# Commands

<!-- Made by scripts/cli_reference.py. -->

Results go to standard output, and progress and warnings to standard error. The exit status is 0 when there
is a result, even with paused accounts; 1 after an error message; 2 for a wrong command line; 3 when
`xray verify` cannot reproduce a published folder; and 130 after
Ctrl-C.

| Variable | Meaning |
| --- | --- |
| `XRAY_BROWSER`, `XRAY_DRIVER` | Chrome or Chromium, and its driver, if they are not on the PATH. |
| `XRAY_<SERVICE>_<NAME>` | A plugin's secret. Otherwise it is read from the keyring `xray-<service>`. |
| `XRAY_PROXY_<NAME>` | The address of a [proxy](vary.md#proxies). |
| `XRAY_SKIP_CHECK` | Set it to 1 to skip the [first check](try.md#the-check-before-a-live-audit). |
| `XRAY_WORKER_HOME` | Where a Dask worker keeps profiles. |
| `XRAY_TRACEBACK` | Set it to see the traceback behind an error message. |"""


def row(parameter):
    words = parameter.metavar or ""
    if parameter.param_type_name == "option":
        words = f"{' / '.join([*parameter.opts, *parameter.secondary_opts])} {words}".strip()
    meaning = parameter.help or ""
    if parameter.required and parameter.param_type_name == "option":
        meaning += " Required."
    elif parameter.default:
        meaning += (
            f" Default: {'the current folder' if str(parameter.default) == '.' else parameter.default}."
        )
    return f"- `{words}`: {meaning}"


def name_of(parameter):
    return parameter.opts[0] if parameter.param_type_name == "option" else parameter.metavar


def shared_rows(commands):
    """The rows that several commands have. Of a name with several meanings, only the commonest is shared."""
    uses = Counter((name_of(each), row(each)) for command in commands for each in command.params)
    rows = {}
    for (name, text), count in uses.most_common():
        if count > 1:
            rows.setdefault(name, text)
    return [rows[name] for name in sorted(rows)]


def print_list(rows):
    if rows:
        print("", *rows, sep="\n")


commands = get_command(app).commands
shared = shared_rows(commands.values())
print(HEAD, "\n## Shared arguments", sep="\n")
print_list(shared)
for name, command in commands.items():
    print(f"\n## xray {name}\n\n{inspect.cleandoc(command.help)}")
    if names := [f"`{name_of(each)}`" for each in command.params if row(each) in shared]:
        print(f"\n[Shared](#shared-arguments): {', '.join(names)}.")
    print_list([row(each) for each in command.params if row(each) not in shared])
